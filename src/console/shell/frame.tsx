import { Box } from 'ink';
import { Component, type ComponentType, memo, type ReactNode } from 'react';
import { messageOf } from '../../contract/errors.ts';
import { muted, toned } from '../text/line.ts';
import { Area, Lines, useSize } from '../widgets/area.tsx';
import { Empty } from '../widgets/panes.tsx';
import { Footer, ToastRows } from './footer.tsx';
import { GlobalKeys } from './global-keys.tsx';
import { Header, headerHeight, ROOMY } from './header.tsx';
import { LayerContext, useShell, VisibleContext } from './hooks.ts';
import { LinkBanner } from './link-banner.ts';
import { Pager } from './pager.ts';
import { useSignal } from './signal.ts';
import type { View, ViewProps } from './view.ts';

/** A fault in one view must not take the pager down with it. */
class Guard extends Component<{ children: ReactNode; onFault(error: unknown): void }, { failed: boolean }> {
  override state = { failed: false };

  static getDerivedStateFromError(): { failed: boolean } {
    return { failed: true };
  }

  override componentDidCatch(error: unknown): void {
    this.props.onFault(error);
  }

  override render(): ReactNode {
    return this.state.failed ? null : this.props.children;
  }
}

function Layer({ id, visible, children }: { id: string; visible: boolean; children: ReactNode }): ReactNode {
  const shell = useShell();
  return (
    <Box display={visible ? 'flex' : 'none'} flexDirection="column">
      <LayerContext value={id}>
        <VisibleContext value={visible}>
          <Guard onFault={(error) => shell.drop(id, error)}>{children}</Guard>
        </VisibleContext>
      </LayerContext>
    </Box>
  );
}

const Kept = memo(function Kept({ view, subject }: { view: View } & ViewProps): ReactNode {
  return <view.component subject={subject} />;
});

const Watcher = memo(function Watcher({ item: Item }: { item: ComponentType }): ReactNode {
  const shell = useShell();
  return (
    <Guard onFault={(error) => shell.say(`A header item failed: ${messageOf(error)}`, 'critical')}>
      <Item />
    </Guard>
  );
});

const SMALLEST = { width: 20, height: 5 };

/** Header, the view or screen in front, footer, and whatever is raised over them. */
export function Frame({ headerItems }: { headerItems: readonly ComponentType[] }): ReactNode {
  const shell = useSignal(useShell());
  useSignal(shell.header);
  const { width, height } = useSize();
  const footer = height >= ROOMY ? 2 : 1;
  const cramped = width < SMALLEST.width || height < SMALLEST.height;
  const sheet = shell.sheets.at(-1);
  return (
    <Box width={width} height={height} flexDirection="column">
      {[GlobalKeys, LinkBanner, Pager, ...headerItems].map((item, at) => (
        <Watcher key={at} item={item} />
      ))}
      {cramped && <Lines lines={['tocsin needs', `${SMALLEST.width}x${SMALLEST.height} or more`]} />}
      <Box display={cramped ? 'none' : 'flex'} flexDirection="column">
        <Header />
        <Area height={height - headerHeight(shell, height) - footer}>
          {[...shell.visited].map(([view, subject]) => (
            <Layer key={view.name} id={view.name} visible={shell.front === view.name}>
              <Kept view={view} subject={subject} />
            </Layer>
          ))}
          {shell.screens.map(({ id, element }) => (
            <Layer key={id} id={id} visible={shell.front === id}>
              {element}
            </Layer>
          ))}
          {shell.screens.length === 0 && !shell.visited.has(shell.view) && (
            <Empty lines={[toned('critical', shell.fault), muted('Pages still arrive. Open it again to retry.')]} />
          )}
        </Area>
        <Footer />
      </Box>
      <Box
        position="absolute"
        height={height - (sheet ? 0 : footer - 1)}
        flexDirection="column"
        justifyContent="flex-end"
      >
        {!sheet && <ToastRows />}
        {shell.sheets.map(({ id, element }) => (
          <Layer key={id} id={id} visible={id === sheet?.id}>
            {element}
          </Layer>
        ))}
      </Box>
    </Box>
  );
}
