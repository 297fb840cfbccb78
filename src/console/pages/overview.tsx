import type { VNode } from 'preact';
import type { Answer } from '../../client/index.ts';
import { hrefOf } from '../address.ts';
import { api } from '../api.ts';
import { count, duration, inWords, moment, who } from '../format.ts';
import { Columns } from '../ui/charts.tsx';
import { Badge, Card, Empty, Facts, Figures, Notice, Page } from '../ui/layout.tsx';
import { type Load, Loaded, useLoad } from '../ui/loading.tsx';
import { Table } from '../ui/table.tsx';
import { Peers } from './peers.tsx';

type Summary = Answer<'GET /api/ops/summary'>;
type FlowSummary = Summary['flows'][number];

const DELAYED_AFTER_SECONDS = 600;
const SERIES = { Done: 'good', Skipped: 'plain', Discarded: 'warn', Dead: 'bad' };

export function useSummary(): Load<Summary> {
  return useLoad(
    'summary',
    () => api.call('GET /api/ops/summary'),
    () => 10_000,
  );
}

const waitingOf = ({ counts }: FlowSummary): number => counts.queued + counts.processing + counts.retrying;

function healthOf({ counts, oldestWaitingSeconds }: FlowSummary): string {
  if (counts.dead > 0) return 'needs_attention';
  return counts.retrying > 0 || (oldestWaitingSeconds ?? 0) > DELAYED_AFTER_SECONDS ? 'delayed' : 'healthy';
}

export function Overview(): VNode {
  return (
    <Page title="Overview" lead="Whatever was accepted is done, on its way, or a dead letter with its reason.">
      <Loaded from={useSummary()}>
        {({ flows, lastSweep }) => (
          <>
            <Totals flows={flows} />
            <Card title="Flows">
              <Flows flows={flows} />
            </Card>
            <Card title="Peers">
              <Peers />
            </Card>
            <div class="columns">
              <Card title="The last 14 days">
                <Days flows={flows} />
              </Card>
              <Card title="Last sweep">
                <LastSweep sweep={lastSweep} />
              </Card>
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Totals({ flows }: { flows: readonly FlowSummary[] }): VNode {
  const total = (of: (flow: FlowSummary) => number): string => count(flows.reduce((sum, flow) => sum + of(flow), 0));
  const [oldest] = flows.toSorted(
    (one, other) => (other.oldestWaitingSeconds ?? -1) - (one.oldestWaitingSeconds ?? -1),
  );
  const seconds = oldest?.oldestWaitingSeconds ?? null;
  return (
    <Figures
      of={{
        'Dead letters': <a href={hrefOf('dead-letters')}>{total(({ counts }) => counts.dead)}</a>,
        Waiting: total(waitingOf),
        'Oldest waiting message':
          seconds === null ? (
            'None'
          ) : (
            <a href={hrefOf('message', oldest?.oldestWaitingId ?? '')}>{duration(seconds)}</a>
          ),
        'Done today (UTC)': total(({ days }) => days.at(-1)?.done ?? 0),
      }}
    />
  );
}

function Flows({ flows }: { flows: readonly FlowSummary[] }): VNode {
  const linked =
    (status: keyof FlowSummary['counts']) =>
    ({ flow, counts }: FlowSummary) =>
      counts[status] > 0 ? <a href={hrefOf('messages', '', { flow, status })}>{count(counts[status])}</a> : 0;
  return (
    <Table
      label="Flows"
      items={flows}
      empty="There are no flows."
      columns={{
        Flow: ({ flow }) => <a href={hrefOf('messages', '', { flow })}>{inWords(flow)}</a>,
        Health: (flow) => <Badge of={healthOf(flow)} />,
        '#Dead': linked('dead'),
        '#Retrying': linked('retrying'),
        '#Waiting': (flow) => count(waitingOf(flow)),
        '#Oldest': ({ oldestWaitingSeconds: seconds }) => (seconds === null ? null : duration(seconds)),
        '#Done': linked('done'),
        '#Skipped': linked('skipped'),
      }}
    />
  );
}

function Days({ flows }: { flows: readonly FlowSummary[] }): VNode {
  const columns = (flows[0]?.days ?? []).map(({ date }, at) => {
    const sum = (status: 'done' | 'skipped' | 'discarded' | 'dead'): number =>
      flows.reduce((total, { days }) => total + (days[at]?.[status] ?? 0), 0);
    const name = new Date(date).toLocaleDateString('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' });
    return {
      name,
      values: { Done: sum('done'), Skipped: sum('skipped'), Discarded: sum('discarded'), Dead: sum('dead') },
    };
  });
  if (!columns.some(({ values }) => Object.values(values).some(Boolean)))
    return <Empty>No message has ended in these days.</Empty>;
  return <Columns label="Messages by UTC day" series={SERIES} columns={columns} />;
}

function LastSweep({ sweep }: { sweep: Summary['lastSweep'] }): VNode {
  if (!sweep) return <Empty>No sweep has run yet. It expires quotes every night.</Empty>;
  return (
    <>
      <Facts
        of={{
          Status: <Badge of={sweep.failureCount > 0 ? 'done_with_errors' : sweep.status} />,
          Started: moment(sweep.startedAt),
          By: who(sweep),
          'Business date': sweep.businessDate,
          'Quotes expired': count(sweep.quotesExpired),
          'Lines deactivated': count(sweep.linesDeactivated),
        }}
      />
      {sweep.failures.slice(0, 5).map(({ quote, message }) => (
        <Notice tone="bad">
          {quote}: {message}
        </Notice>
      ))}
      <p>
        <a href={hrefOf('sweep')}>Preview the next sweep</a>
      </p>
    </>
  );
}
