// The only script that Dash loads. It starts each part once Dash has drawn the page.
import { startAc } from "./js/ac.js";
import { startAcBadge } from "./js/ac_badge.js";
import { startCard } from "./js/card.js";
import { startCommands } from "./js/commands.js";
import { startControls } from "./js/controls.js";
import { startCursor } from "./js/cursor.js";
import { startDemo } from "./js/demo.js";
import { byId, onRender } from "./js/dom.js";
import { startDrill } from "./js/drill.js";
import { startFeeder } from "./js/feeder/view.js";
import { startHandover } from "./js/handover.js";
import { startLink } from "./js/link.js";
import { startMaps } from "./js/map/mount.js";
import { startMapPanel } from "./js/map_panel.js";
import { startPlayer } from "./js/player.js";
import { startSheet } from "./js/sheet.js";
import { startTabs } from "./js/tabs.js";
import { startTickets } from "./js/tickets.js";
import { startTopBar } from "./js/top_bar.js";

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
