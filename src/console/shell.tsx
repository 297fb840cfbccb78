import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useRef, useState } from 'preact/hooks';
import { type Address, go, hrefOf, useAddress } from './address.ts';
import { firstView, SEARCH, SECTIONS, type ViewLoader } from './sections.ts';
import { session, signIn, signOut } from './session.ts';
import { Do } from './ui/forms.tsx';
import { Card, Empty, Page } from './ui/layout.tsx';
import { Trouble, useLoad, Waiting } from './ui/loading.tsx';

function Brand(): VNode {
  return (
    <span class="brand">
      <img src="/api/console/icon.svg" alt="" width={28} height={28} /> Quote to Ship
    </span>
  );
}

export function Welcome({ error }: { error?: unknown }): VNode {
  return (
    <main class="welcome">
      <h1>
        <Brand />
      </h1>
      <p>Quotes, orders, deliveries and batches, between your CRM, SAP and warehouses.</p>
      {error ? <Trouble error={error} /> : null}
      <Do act={signIn} isPrimary>
        Sign in
      </Do>
    </main>
  );
}

export function Shell(): VNode {
  const address = useAddress();
  const offered = SECTIONS.filter(({ isOffered }) => isOffered());
  const view = address.view || firstView();
  const section = [...offered, ...(SEARCH.isOffered() ? [SEARCH] : [])].find(({ views }) => Object.hasOwn(views, view));
  const [isMenuOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  // A screen reader and the Tab key go on from the new view, as after loading a page.
  useEffect(() => {
    if (!document.querySelector('dialog[open]')) main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
    setMenuOpen(false);
  }, [view, address.id]);
  return (
    <div class="shell">
      <header class={isMenuOpen ? 'side open' : 'side'}>
        <Brand />
        <button type="button" class="menu" aria-expanded={isMenuOpen} onClick={() => setMenuOpen(!isMenuOpen)}>
          Menu
        </button>
        {SEARCH.isOffered() && <SearchBox />}
        <nav aria-label="Sections">
          {offered.map((each, at) => (
            <>
              {each.group !== offered[at - 1]?.group && <small>{each.group}</small>}
              <a href={hrefOf(Object.keys(each.views)[0] ?? '')} aria-current={each === section ? 'page' : undefined}>
                <svg viewBox="0 0 24 24" aria-hidden="true">
                  <path d={each.icon} />
                </svg>
                {each.title}
              </a>
            </>
          ))}
        </nav>
        <div class="user">
          <span>{session.name}</span>
          <small>Times are in {new Intl.DateTimeFormat().resolvedOptions().timeZone}</small>
          <a href="/api/console/reference.html">API reference</a>
          <button type="button" onClick={signOut}>
            Sign out
          </button>
        </div>
      </header>
      <main ref={main} tabIndex={-1}>
        <Guarded
          key={`${view}/${address.id}`}
          load={section?.views[view] ?? (async () => Nowhere)}
          address={{ ...address, view }}
        />
      </main>
    </div>
  );
}

function SearchBox(): VNode {
  const search = (event: SubmitEvent): void => {
    event.preventDefault();
    const q = String(new FormData(event.target as HTMLFormElement).get('q')).trim();
    if (q) go('search', '', { q });
  };
  return (
    <search>
      <form onSubmit={search}>
        <input type="search" name="q" aria-label="Search everything" placeholder="Search" maxLength={128} />
      </form>
    </search>
  );
}

/** A view that breaks leaves the rest of the console standing. */
function Guarded({ load, address }: { load: ViewLoader; address: Address }): VNode {
  const [error, reset] = useErrorBoundary(console.error);
  const loaded = useLoad('view', async () => ({ View: await load() }));
  // After a new release the old files are gone, and only a reload finds the new ones.
  if (loaded.error)
    return <Trouble error={new Error('This view could not be loaded.')} retry={() => location.reload()} />;
  if (error) return <Trouble error={error} retry={reset} />;
  return loaded.data ? <loaded.data.View {...address} /> : <Waiting />;
}

function Nowhere({ view }: Address): VNode {
  const exists = !view || [...SECTIONS, SEARCH].some(({ views }) => Object.hasOwn(views, view));
  return (
    <Page title={exists ? 'Not available to you' : 'No such page'}>
      <Card>
        <Empty>
          {exists
            ? 'Your roles do not include this. Ask an administrator for the role, then sign in again.'
            : 'Check the address, or choose a section.'}
        </Empty>
      </Card>
    </Page>
  );
}
