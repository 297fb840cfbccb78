import { resolved, schemaBreaks } from './schema-breaks.ts';

const METHODS = ['get', 'put', 'post', 'delete', 'patch', 'options', 'head'];

function operationsOf(document) {
  const operations = new Map();
  for (const [path, item] of Object.entries(document.paths)) {
    for (const method of METHODS.filter((each) => item[each])) {
      const { operationId, security = document.security ?? [], requestBody, responses } = item[method];
      const parameters = [...(item.parameters ?? []), ...(item[method].parameters ?? [])];
      operations.set(`${method.toUpperCase()} ${path}`, {
        operationId,
        responses,
        isOpen: security.length === 0,
        roles: security.flatMap((scheme) => Object.values(scheme).flat()),
        body: resolved(requestBody, document) ?? {},
        parameters: new Map(
          parameters.map((each) => resolved(each, document)).map((each) => [`${each.in} ${each.name}`, each]),
        ),
      });
    }
  }
  return operations;
}

function* accessBreaks(was, now, at) {
  if (now.isOpen) return;
  if (was.isOpen) yield `${at} now needs a token`;
  if (now.roles.length === 0) return;
  if (was.roles.length === 0) yield `${at} now needs a role`;
  for (const role of was.roles) if (!now.roles.includes(role)) yield `${at} no longer admits ${role}`;
}

/** What a caller who was written against the older OpenAPI document would miss in the newer one. */
export function apiBreaks(wasRoot, nowRoot) {
  const compare = (was, now, at, isInput) =>
    schemaBreaks(was.schema ?? {}, now.schema ?? {}, at, { isInput, wasRoot, nowRoot });

  function* contentBreaks(was, now, at, isInput) {
    for (const [type, content] of Object.entries(was.content ?? {})) {
      if (now.content?.[type]) yield* compare(content, now.content[type], at, isInput);
      else yield `${at} as ${type} is gone`;
    }
  }

  function* requestBreaks(was, now, at) {
    for (const [name, parameter] of was.parameters) {
      if (now.parameters.has(name)) yield* compare(parameter, now.parameters.get(name), `${at} ${name}`, true);
      else yield `${at} ${name} is gone`;
    }
    for (const [name, { required }] of now.parameters) {
      if (required && !was.parameters.get(name)?.required) yield `${at} ${name} is newly required`;
    }
    if (now.body.required && !was.body.required) yield `${at} body is newly required`;
    yield* contentBreaks(was.body, now.body, `${at} body`, true);
  }

  function* responseBreaks(was, now, at) {
    for (const [status, response] of Object.entries(was.responses)) {
      const [before, after] = [resolved(response, wasRoot), resolved(now.responses[status], nowRoot)];
      if (after) yield* contentBreaks(before, after, `${at} ${status}`, false);
      else yield `${at} ${status} is gone`;
    }
  }

  const offered = operationsOf(nowRoot);
  return [...operationsOf(wasRoot)].flatMap(([at, was]) => {
    const now = offered.get(at);
    if (!now) return [`${at} is gone`];
    return [
      ...(now.operationId === was.operationId ? [] : [`${at} is no longer called ${was.operationId}`]),
      ...[accessBreaks, requestBreaks, responseBreaks].flatMap((breaks) => [...breaks(was, now, at)]),
    ];
  });
}
