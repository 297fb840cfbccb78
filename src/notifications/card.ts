import type { Notice } from '../events/notice.ts';
import type { Settings } from '../platform/settings/settings.ts';
import { LINK_TEXT, linkOf } from './link.ts';

// Teams takes about 28 KB.
const MOST_SECTIONS = 10;
const LONGEST_TEXT = 2000;

/** A TextBlock or a FactSet would read Markdown in users' text, and a TextRun does not. It does read {{DATE()}}. */
function run(text: string, style?: object): object {
  return { type: 'TextRun', text: text.slice(0, LONGEST_TEXT).replace(/\{(?=\{)/g, '{ '), ...style };
}

function paragraph(inlines: object[], more?: object): object {
  return { type: 'RichTextBlock', inlines, ...more };
}

function factsIn(facts: Notice['facts']): object[] {
  return facts.map(({ name, value }) =>
    paragraph([run(`${name}: `, { isSubtle: true }), run(value)], { spacing: 'Small' }),
  );
}

/** An Adaptive Card, wrapped as a Teams workflow's webhook wants it. */
export function teamsMessageOf(notice: Notice, settings: Pick<Settings, 'PUBLIC_URL'>): object {
  const { title, text, facts, sections = [] } = notice;
  const url = linkOf(notice, settings);
  const more = sections.length - MOST_SECTIONS;
  const content = {
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    type: 'AdaptiveCard',
    version: '1.4',
    body: [
      paragraph([run(title, { size: 'Medium', weight: 'Bolder' })]),
      ...(text ? [paragraph([run(text)])] : []),
      ...factsIn(facts),
      ...sections
        .slice(0, MOST_SECTIONS)
        .flatMap((section) => [
          paragraph([run(section.title, { weight: 'Bolder' })], { separator: true }),
          ...factsIn(section.facts),
        ]),
      ...(more > 0 ? [paragraph([run(`And ${more} more.`)], { separator: true })] : []),
    ],
    ...(url && { actions: [{ type: 'Action.OpenUrl', title: LINK_TEXT, url }] }),
  };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content }],
  };
}
