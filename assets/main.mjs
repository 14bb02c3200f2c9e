// The only script that Dash loads. It starts each part once Dash has drawn the page.

import { startLink } from "./js/api/client.js";
import { startMaps } from "./js/dash/map_mount.js";
import { startTickets } from "./js/dash/panel_refresh.js";
import { startCursor } from "./js/playback/chart_cursor.js";
import { startControls } from "./js/playback/controls.js";
import { startPlayer } from "./js/playback/player.js";
import { byId, onRender } from "./js/ui/dom.js";
import { startTabs } from "./js/ui/tabs.js";
import { startCommands } from "./js/views/commands.js";
import { startDemo } from "./js/views/demo.js";
import { startSheet } from "./js/views/dialogs.js";
import { startAc } from "./js/views/dispatch/ac.js";
import { startAcBadge } from "./js/views/dispatch/ac_badge.js";
import { startCard } from "./js/views/dispatch/card.js";
import { startMapPanel } from "./js/views/dispatch/map_panel.js";
import { startFeeder } from "./js/views/editor/view.js";
import { startHandover } from "./js/views/handover.js";
import { startTopBar } from "./js/views/top_bar.js";
import { startDrill } from "./js/views/training/drill.js";

const PARTS = [
  startPlayer,
  startTickets,
  startCommands,
  startTabs,
  startTopBar,
  startControls,
  startCursor,
  startMapPanel,
  startCard,
  startSheet,
  startHandover,
  startDemo,
  startDrill,
  startAc,
  startAcBadge,
  startFeeder,
  startMaps,
  startLink,
];

let started = false;
onRender(() => {
  if (started || !byId("shell")) return;
  started = true;
  for (const start of PARTS) start();
});
