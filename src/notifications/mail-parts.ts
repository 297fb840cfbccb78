import type { Notice } from '../events/notice.ts';
import { escapeHtml } from '../platform/http/html.ts';
import { LINK_TEXT } from './link.ts';

const LONGEST_SUBJECT = 200;
const FONT = "font-family:'Segoe UI',Helvetica,Arial,sans-serif";
const WRAP = 'overflow-wrap:anywhere;word-break:break-word';

export function mailPartsOf(notice: Notice, link: string | undefined): { subject: string; text: string; html: string } {
  const subject = notice.title.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ').slice(0, LONGEST_SUBJECT);
  return { subject, text: textOf(notice, link), html: htmlOf(notice, link) };
}

function textOf({ title, text, facts, sections = [] }: Notice, link: string | undefined): string {
  // Indented, so that a user's line cannot pass for one of ours.
  const lines = (all: Notice['facts']): string =>
    all.map(({ name, value }) => `${name}: ${value.replace(/\r\n?|\n/g, '\n    ')}`).join('\n');
  const parts = [
    title,
    text,
    lines(facts),
    link && `${LINK_TEXT}: ${link}`,
    ...sections.map((section) => `${section.title}\n${lines(section.facts)}`),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

/** Tables and inline styles, since mail programs keep little else. Two columns fit a phone. */
function htmlOf({ title, text, facts, sections = [] }: Notice, link: string | undefined): string {
  const escaped = (given: string): string => escapeHtml(given).replace(/\r\n?|\n/g, '<br>');
  const row = ({ name, value }: Notice['facts'][number]): string =>
    `<tr><th scope="row" align="left" valign="top" width="120" style="padding:3px 12px 3px 0;font-weight:normal;color:#57606a">${escaped(name)}</th><td valign="top" style="padding:3px 0;${WRAP}">${escaped(value)}</td></tr>`;
  const table = (all: Notice['facts']): string =>
    `<table width="100%" cellspacing="0" style="${FONT};font-size:15px;table-layout:fixed">${all.map(row).join('')}</table>`;
  const body = [
    `<h1 style="margin:0 0 12px;font-size:20px;line-height:1.3;${WRAP}">${escaped(title)}</h1>`,
    text && `<p style="margin:0 0 12px;${WRAP}">${escaped(text)}</p>`,
    table(facts),
    link &&
      `<p style="margin:20px 0"><a href="${escapeHtml(link)}" style="display:inline-block;padding:10px 18px;border-radius:6px;background:#0b5cad;color:#ffffff;text-decoration:none">${LINK_TEXT}</a></p>`,
    ...sections.map(
      (section) =>
        `<h2 style="margin:16px 0 6px;padding-top:14px;border-top:1px solid #d0d7de;font-size:16px;${WRAP}">${escaped(section.title)}</h2>${table(section.facts)}`,
    ),
  ];
  return `<!doctype html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1"><title>${escapeHtml(title)}</title></head><body style="margin:0;background:#ffffff"><div style="max-width:600px;margin:0 auto;padding:20px 16px;${FONT};font-size:15px;line-height:1.45;color:#1f2328">${body.filter(Boolean).join('\n')}</div></body></html>`;
}
