import { demand, serviceStandIn } from './service.ts';

export async function startTeams() {
  const path = '/workflows/1/triggers/manual/paths/invoke?api-version=1&sig=teamsSignatureSecret';
  const service = await serviceStandIn((request, accept) => {
    demand(request.url === path, { status: 401, json: { error: { code: 'AuthorizationFailed' } } });
    const [{ contentType, content }] = request.json.attachments;
    const isCard = contentType === 'application/vnd.microsoft.card.adaptive' && content.type === 'AdaptiveCard';
    // The flow runs after it has answered, so a card that is bad or too large is lost without a word.
    if (isCard && Buffer.byteLength(request.body) <= 20_000) {
      const shown = content.body.map((block) => block.inlines?.[0].text ?? block.text.replace(/[*_`[\]]/g, ''));
      accept({ text: shown.join('\n'), actions: content.actions });
    }
    return { status: 202 };
  });
  return {
    ...service,
    destination: { type: 'teams', url: service.url + path },
    throttled: { answer: { status: 429, headers: { 'retry-after': '9' } }, wait: '9s' },
  };
}
