// What `tocsin canvases init` writes.

const starter = `apiVersion: v1
kind: Canvas
metadata:
  name: My workflow
spec:
  nodes:
    - { id: start, name: Start, type: TYPE_TRIGGER, component: start }
    - id: greet
      name: Greet
      type: TYPE_ACTION
      component: display
      configuration:
        message: Hello, {{ root().data.name ?? "world" }}
  edges:
    - { sourceId: start, targetId: greet }
`;

const healthCheck = `apiVersion: v1
kind: Canvas
metadata:
  name: Health check
  description: Tells the admins when an address stops answering, once for each outage.
spec:
  nodes:
    - id: tick
      name: Every five minutes
      type: TYPE_TRIGGER
      component: schedule
      configuration: { type: minutes, minutesInterval: 5 }
    - id: probe
      name: Probe
      type: TYPE_ACTION
      component: http
      configuration:
        method: GET
        url: http://127.0.0.1:8080/healthz
        timeoutSeconds: 10
        retry: { maxAttempts: 3, intervalSeconds: 10 }
    - id: clear
      name: Forget the outage
      type: TYPE_ACTION
      component: deleteMemory
      configuration: { namespace: outages, matchList: [{ name: open, value: "yes" }] }
    - id: new
      name: Is it new?
      type: TYPE_ACTION
      component: filter
      configuration:
        expression: 'memory.findFirst("outages", {open: "yes"}) == nil'
    - id: mark
      name: Remember the outage
      type: TYPE_ACTION
      component: addMemory
      configuration: { namespace: outages, valueList: [{ name: open, value: "yes" }] }
    - id: tell
      name: Tell the admins
      type: TYPE_ACTION
      component: sendEmail
      configuration:
        recipients: [{ type: role, role: admin }]
        subject: The health check fails
        body: It gave {{ $["Probe"].data.status ?? $["Probe"].data.error }}.
  edges:
    - { sourceId: tick, targetId: probe }
    - { sourceId: probe, targetId: clear, channel: success }
    - { sourceId: probe, targetId: new, channel: failure }
    - { sourceId: new, targetId: mark }
    - { sourceId: mark, targetId: tell }
`;

const approvedFix = `apiVersion: v1
kind: Canvas
metadata:
  name: Restart on approval
  description: When a service is down, asks before restarting it, then resolves the alert.
spec:
  nodes:
    - id: alert
      name: Service down
      type: TYPE_TRIGGER
      component: tocsin.onAlert
      configuration: { severity: critical, labels: { alertname: ServiceDown } }
    - id: ask
      name: Restart it?
      type: TYPE_ACTION
      component: approval
      concurrency: { max: 20 }
      configuration: { items: [{ type: role, role: editor }] }
    - id: restart
      name: Restart
      type: TYPE_ACTION
      component: ssh
      configuration:
        host: app-1.example.com # its key goes in settings.ssh_known_hosts
        username: deploy
        authentication: { authMethod: ssh_key, privateKey: { secret: deploy, key: private_key } }
        commands: sudo systemctl restart -- {{ root().data.group.labels.service }}
    - { id: resolve, name: Resolve, type: TYPE_ACTION, component: tocsin.resolve }
    - id: note
      name: Say why not
      type: TYPE_ACTION
      component: tocsin.note
      configuration:
        text: "The restart failed: {{ previous().data.stderr }}"
  edges:
    - { sourceId: alert, targetId: ask }
    - { sourceId: ask, targetId: restart, channel: approved }
    - { sourceId: restart, targetId: resolve, channel: success }
    - { sourceId: restart, targetId: note, channel: failed }
`;

export const canvasTemplates: Record<string, string> = {
  starter,
  'health-check-monitor': healthCheck,
  'restart-on-approval': approvedFix,
};
