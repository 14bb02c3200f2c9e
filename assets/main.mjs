// The only script that Dash loads. It starts each part once Dash has drawn the page.
import { connect, connectAsTrainee, session } from "./js/api/client.js";
import { startMaps } from "./js/dash/map_mount.js";
import { startPanelRefresh } from "./js/dash/panel_refresh.js";
import { startChartCursors } from "./js/playback/chart_cursor.js";
import { startControls } from "./js/playback/controls.js";
import { startPlayer } from "./js/playback/player.js";
import { onRender } from "./js/ui/dom.js";
import { guardDoubleClicks } from "./js/ui/double_click.js";
import { startTabs } from "./js/ui/tabs.js";
import { startTheme } from "./js/ui/theme.js";
import { startCommands } from "./js/views/commands.js";
import { startDemo } from "./js/views/demo.js";
import { startDialogs } from "./js/views/dialogs.js";
import { startAc } from "./js/views/dispatch/ac.js";
import { startCard } from "./js/views/dispatch/card.js";
import { startMapPanel } from "./js/views/dispatch/map_panel.js";
import { startSidePanel } from "./js/views/dispatch/side_panel.js";
import { startEditor } from "./js/views/editor/view.js";
import { startHandover } from "./js/views/handover.js";
import { startKeys } from "./js/views/keys.js";
import { startRoom } from "./js/views/room.js";
import { startTopBar } from "./js/views/top_bar.js";
import { joinClass, startClassPage } from "./js/views/training/classes.js";
import { startDrill } from "./js/views/training/drill.js";

// Listeners hear of an event in this order.
const PARTS = [
  guardDoubleClicks,
  startKeys,
  startRoom,
  startPlayer,
  startPanelRefresh,
  startCommands,
  startTabs,
  startTopBar,
  startControls,
  startChartCursors,
  startMapPanel,
  startCard,
  startSidePanel,
  startDialogs,
  startHandover,
  startDemo,
  startDrill,
  startClassPage,
  startAc,
  startEditor,
  startMaps,
];

startTheme();
let started = false;
onRender(() => {
  if (started || !document.getElementById("shell")) return;
  started = true;
  for (const start of PARTS) start();
  if (session.classCode) joinClass(session.classCode).then(connectAsTrainee);
  else connect();
});
