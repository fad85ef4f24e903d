#pragma once

namespace greybox::detail::page {

/// The charts take their colours from these variables too.
inline constexpr const char* style = R"css(
:root {
  color-scheme: light;
  --page: #f3f4f6; --card: #fff; --ink: #1a202c; --soft: #5d6778; --line: #dfe3e9; --grid: #eef0f4;
  --accent: #2563eb; --undo: #d97706; --bad: #dc2626; --cross: #9333ea;
  --white: #fff; --black: #1f2633; --edge: #1f2633;
  --c0: #2563eb; --c1: #0d9488; --c2: #db2777; --c3: #65a30d; --c4: #0891b2; --c5: #a16207;
}
:root[data-theme=dark] {
  color-scheme: dark;
  --page: #0f131a; --card: #191f2a; --ink: #e5e9f0; --soft: #9aa5b7; --line: #2e3747;
  --grid: #222a38; --accent: #6ea2ff; --undo: #fbbf24; --bad: #ff7070; --cross: #c99bff;
  --white: #eef1f6; --black: #05070a; --edge: #7c889c;
  --c0: #6ea2ff; --c1: #2dd4bf; --c2: #f783bf; --c3: #a3e635; --c4: #4fd3ee; --c5: #d6b370;
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
html { scroll-padding-top: 64px; }
body {
  margin: 0; background: var(--page); color: var(--ink); font-variant-numeric: tabular-nums;
  font: 14px/1.4 Inter, "Segoe UI", Roboto, "Helvetica Neue", system-ui, sans-serif;
}
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
h1, h2, p { margin: 0; overflow-wrap: anywhere; }
button, input {
  font: inherit; color: inherit; background: var(--card); border: 1px solid var(--line);
  border-radius: 6px; padding: 3px 10px;
}
button { cursor: pointer; }
button:hover:enabled { border-color: var(--soft); }
button:disabled { opacity: .4; cursor: default; }

header {
  position: sticky; top: 0; z-index: 2; background: var(--card);
  border-bottom: 1px solid var(--line);
}
header > div, main { max-width: 1440px; margin: auto; padding: 10px 20px; }
header > div { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 10px; }
h1 { font-size: 18px; max-width: 40ch; }
.logo {
  width: 20px; height: 20px; border: 1.5px solid var(--edge); border-radius: 5px; flex: none;
  background: linear-gradient(135deg, var(--white) 50%, var(--black) 50%);
}
nav { flex: 1; display: flex; flex-wrap: wrap; gap: 0 16px; margin-left: 14px; }
nav a { color: var(--soft); text-decoration: none; }
nav a:hover { color: var(--ink); }
#zoom { display: flex; flex-wrap: wrap; align-items: center; gap: 4px; }
#range { color: var(--soft); margin-right: 6px; }

main { display: grid; grid-template-columns: minmax(0, 1fr); gap: 12px; padding-block: 14px 40px; }
section, .tiles, .banner {
  background: var(--card); border: 1px solid var(--line); border-radius: 10px; padding: 12px 16px;
  min-width: 0;
}
.banner { border-left: 4px solid var(--undo); }
.banner.bad { border-left-color: var(--bad); color: inherit; }
.tiles { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 8px 28px; margin: 0; }
.tiles dt { color: var(--soft); font-size: 12px; }
.tiles dd { margin: 0; font-size: 20px; font-weight: 600; }
.pair { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 1fr); gap: 12px; }
.head { display: flex; flex-wrap: wrap; align-items: baseline; gap: 2px 16px; margin-bottom: 8px; }
h2 { font-size: 15px; margin-right: auto; }
.soft, .note, .key { color: var(--soft); font-size: 12px; }
.note { margin-top: 8px; }
.bad { color: var(--bad); }
.clip { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }

i {
  display: inline-block; width: 10px; height: 10px; margin-right: 6px; border-radius: 2px;
  background: var(--tint);
}
i.white, i.black { border: 1px solid var(--edge); background: var(--white); }
i.black { background: var(--black); }
i.wire, i.event { width: 18px; height: 4px; border-radius: 0; background: none; }
i.wire { border-top: 2px solid var(--tint); }
i.event { border-top: 2px dashed var(--tint); }
i.bus { border-top-width: 4px; vertical-align: middle; }
i.ring { background: none; border: 1.5px solid var(--tint); border-radius: 50%; }
i.flat { height: 4px; vertical-align: middle; }
i.tick { width: 2px; }
i.up { clip-path: polygon(50% 0, 100% 100%, 0 100%); }
i.down { clip-path: polygon(0 0, 100% 0, 50% 100%); }

.chips { display: flex; flex-wrap: wrap; gap: 4px; max-height: 88px; overflow: auto; padding: 3px; }
.chips button { font-size: 12px; padding: 1px 9px; border-radius: 12px; max-width: 36ch; }
.chips [aria-pressed=false] { color: var(--soft); border-style: dashed; }
.chips [aria-pressed=false] i { opacity: .25; }
.chips i { width: 8px; height: 8px; border-radius: 4px; }
.charts { --label: 210px; position: relative; margin-top: 4px; border-radius: 4px; }
.row { display: grid; grid-template-columns: var(--label) minmax(0, 1fr); align-items: center; }
.row + .row { border-top: 1px solid var(--line); }
.row > div { min-width: 0; padding-right: 8px; }
.row .name { font-weight: 600; font-size: 13px; }
.row .value { font-size: 17px; }
canvas { display: block; width: 100%; }
.charts canvas { cursor: crosshair; touch-action: pan-y; user-select: none; }
.cursor, .brush { position: absolute; top: 0; bottom: 22px; pointer-events: none; }
.cursor { width: 1px; background: var(--soft); }
.cursor span {
  position: absolute; top: 100%; transform: translateX(-50%); padding: 1px 6px; font-size: 12px;
  border-radius: 4px; background: var(--ink); color: var(--card); white-space: nowrap;
}
.brush { background: var(--accent); opacity: .18; }

table { width: 100%; border-collapse: collapse; font-size: 13px; }
th { color: var(--soft); font-size: 12px; font-weight: 400; }
th, td { padding: 3px 0 3px 12px; text-align: right; white-space: nowrap; }
tr > :first-child { padding-left: 0; text-align: left; max-width: 200px; }
tbody tr { border-top: 1px solid var(--grid); }
td button { border: 0; padding: 0; background: none; color: var(--accent); }
td.why { text-align: left; white-space: normal; overflow-wrap: anywhere; }
td.bar { width: 34%; }
td.bar div { height: 8px; min-width: 2px; border-radius: 2px; background: var(--tint); }
tr.selected { font-weight: 600; }
.scroll { overflow: auto; max-height: 560px; }
.charts ~ .scroll { margin-top: 10px; }
.pager { display: flex; align-items: center; justify-content: end; gap: 6px; margin-top: 6px; }

#wiring { display: flex; flex-direction: column; }
#wiring .scroll { margin-block: auto; }
.pair:has(.broad) { grid-template-columns: minmax(0, 1fr); }
svg { display: block; margin: auto; font-size: 12px; }
svg .box rect { fill: var(--white); stroke: var(--edge); stroke-width: 1.25; }
svg .box text { fill: #1a202c; unicode-bidi: isolate; }
svg .box.black rect { fill: var(--black); }
svg .box.black text { fill: #f3f4f6; }
svg .box .title { font-size: 14px; font-weight: 600; }
svg .box .sub { opacity: .7; font-size: 11px; }
svg .wire { fill: none; stroke: var(--tint); stroke-width: 1.6; }
svg .wire.event { stroke-dasharray: 5 3; }
svg .wire.bus { stroke-width: 4; }
svg .tip { fill: var(--tint); }
svg .dim { opacity: .12; }

.learned { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr); gap: 12px 32px; }
.sequence { margin-top: 8px; }
@media (max-width: 900px) {
  .pair, .learned { grid-template-columns: minmax(0, 1fr); }
  .charts { --label: 120px; }
  header { position: static; }
}
@media print {
  header { position: static; }
  nav, button { display: none; }
  .row, .pair { break-inside: avoid; }
}
)css";

}  // namespace greybox::detail::page
