/** Small, and true to what a team needs on its first day: two people, a rotation, a phone that rings. */
export const configTemplate = `users:
  - { name: ada, email: ada@example.com, role: admin, contacts: { ntfy: choose-a-long-random-topic } }
  - { name: ben, email: ben@example.com, contacts: { ntfy: and-another-for-ben } }

schedules:
  - name: primary
    timezone: Europe/Berlin
    layers:
      - rotate: [ada, ben]
        every: 1w
        start: 2026-01-05T09:00 # also the time of every handoff

destinations:
  # Carries pages to each person's ntfy topic. See docs/destinations.md for the others.
  - name: push
    type: ntfy
    url: \${NTFY_URL:-http://127.0.0.1:2586}

chains:
  - name: default
    steps:
      - notify: { schedule: primary }
      - wait: 10m # an acknowledgment stops the chain
      - notify: { users: [ada, ben] }
      - wait: 15m
      - repeat: { times: 2 }

integrations:
  # \`tocsin integrations\` prints the address to give the sender.
  - name: alertmanager
    type: alertmanager
    chain: default
`;
