/** The viewer's styles. They apply only within it, and a page's content security policy needs no entry for them. */

const STYLES = `
.lugr-viewer {
  --ink: #20262e; --faint: #606975; --rule: #dfe3e8; --accent: #3557b7;
  container-type: inline-size; box-sizing: border-box; display: grid; grid-template-columns: minmax(0, 1fr); gap: 16px;
  max-width: 1280px; margin: 0 auto; padding: 20px clamp(10px, 2vw, 24px) 32px; outline: none;
  color: var(--ink); color-scheme: light; font: 14px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums;

  & * { box-sizing: border-box; }
  & [hidden] { display: none !important; }
  & header { display: block; overflow-wrap: anywhere; }
  & h1 { margin: 0 0 6px; font-size: 24px; font-weight: 650; line-height: 1.25; }
  & h2 { margin: 0 0 6px; font-size: 14px; font-weight: 650; overflow-wrap: anywhere; }
  & .description { max-width: 130ch; margin: 0 0 10px; color: var(--faint); }
  & .card { min-width: 0; padding: 14px 16px; border: 1px solid var(--rule); border-radius: 10px; background: white; }

  & .status { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 20px; color: var(--faint); }
  & .badge { padding: 2px 11px; border-radius: 12px; font-weight: 600; }
  & .ok { background: #dcf1e3; color: #17603a; }
  & .running { background: #e0e8fa; color: #27448f; }
  & .failed { background: #fde5e3; color: #96201a; }
  & .interrupted, & .warned, & .warning { background: #fdf1d3; color: #6b4700; }
  & .notice { margin-top: 10px; padding: 10px 14px; border-left: 4px solid; border-radius: 6px; }
  & .notice p { max-height: 14em; margin: 4px 0 0; overflow: auto; color: var(--ink); white-space: pre-wrap; }
  & .note { border-color: var(--rule); background: #f4f6f8; color: var(--faint); }
  & .warning, & .note { margin: 0 0 10px; padding: 6px 10px; font-size: 12px; overflow-wrap: anywhere; }

  & button, & select {
    height: 28px; padding: 0 9px; border: 1px solid #c8ced6; border-radius: 6px;
    background: white; color: var(--ink); font: inherit; cursor: pointer;
  }
  & select { max-width: 14em; padding: 0 3px; }
  & button:hover, & select:hover { border-color: var(--accent); }
  & button[aria-disabled='true'] { opacity: 0.45; cursor: default; }
  & input { margin: 0; accent-color: var(--accent); cursor: pointer; }
  & :focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
  & label { display: flex; align-items: center; gap: 6px; color: var(--faint); }
  & .toolbar { display: flex; flex-wrap: wrap; align-items: center; gap: 8px 14px; min-height: 28px; font-size: 13px; }
  & .buttons { display: flex; gap: 4px; margin-left: auto; }
  & .slice { display: flex; flex-basis: 100%; align-items: center; gap: 12px; }
  & .slice input { flex: 1; }

  & .solution { display: grid; grid-template-columns: minmax(0, 1fr) 320px; gap: 16px; }
  & .figure { display: flex; flex-direction: column; align-self: start; gap: 6px; }
  & .stage, & .area { position: relative; overflow: hidden; }
  & canvas { display: block; cursor: crosshair; touch-action: pan-y; user-select: none; }
  & canvas.zoomed { touch-action: none; }
  & canvas.zoomed:active { cursor: grabbing; }
  & .tip {
    position: absolute; padding: 6px 10px; border-radius: 6px; background: rgb(255 255 255 / 0.95);
    box-shadow: 0 1px 6px rgb(0 0 0 / 0.35); font-size: 12.5px; font-weight: 600; white-space: nowrap;
    pointer-events: none;
  }
  & .tip > :nth-child(-n + 2) { color: var(--faint); font-weight: 400; }

  & .timeline { display: flex; align-items: center; gap: 14px; }
  & .play { display: grid; place-items: center; width: 34px; height: 34px; padding: 0; border: 0; border-radius: 50%; }
  & .play { flex: none; background: var(--accent); }
  & .play::before { content: ''; width: 13px; height: 14px; background: white; }
  & .play:not(.playing)::before { clip-path: polygon(12% 0, 100% 50%, 12% 100%); translate: 1px; }
  & .playing::before { width: 12px; background: linear-gradient(90deg, white 35%, transparent 0 65%, white 0); }
  & .track { position: relative; flex: 1; }
  & .track input { display: block; width: 100%; }
  & .marks { position: absolute; inset: 100% 8px auto; }
  & .marks i { position: absolute; top: 2px; width: 2px; height: 6px; margin-left: -1px; background: #98a1ad; }
  & .time { font-weight: 600; white-space: nowrap; }

  & aside { padding-left: 16px; border-left: 1px solid var(--rule); font-size: 13px; max-height: 760px; overflow-y: auto; }
  & .table { margin-bottom: 12px; overflow-x: auto; }
  & table { width: 100%; border-collapse: collapse; }
  & th, & td { padding: 2px 0 2px 10px; font-weight: 400; text-align: right; white-space: nowrap; }
  & th:first-child { padding-left: 0; text-align: left; }
  & thead th { border-bottom: 1px solid var(--rule); color: var(--faint); font-size: 12px; }
  & .budget .table { margin: 0; font-size: 13px; }
  & .budget table { width: auto; min-width: 50%; }
  & .budget td { min-width: 9em; }
  & .budget tbody tr:nth-last-child(3) { border-top: 1px solid var(--rule); }
  & .keys, & .notes, & .hint { color: var(--faint); font-size: 12px; }
  & .keys summary { cursor: pointer; }
  & .keys dl { display: grid; grid-template-columns: auto 1fr; gap: 2px 12px; margin: 6px 0; }
  & .keys dt { color: var(--ink); font-weight: 600; word-spacing: 3px; }
  & .keys dd { margin: 0; }

  & .charts > .toolbar { margin-bottom: 8px; }
  & .charts > .toolbar h2 { margin: 0; font-size: 17px; }
  & .charts .buttons { gap: 14px; }
  & .grid { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)); gap: 16px; }
  & .chart { padding: 12px 4px 10px; }
  & .chart h2 { margin: 0 12px 2px; }
  & .cursor, & .band { position: absolute; pointer-events: none; }
  & .cursor { border-left: 1px solid var(--ink); opacity: 0.55; }
  & .band { background: var(--accent); opacity: 0.15; }
  & .legend { display: grid; grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)); gap: 0 14px; margin: 0 12px; }
  & .legend button { display: flex; align-items: center; gap: 6px; height: auto; padding: 1px 0; border: 0; }
  & .legend button { font-size: 12px; text-align: left; overflow-wrap: anywhere; }
  & .legend button[aria-pressed='false'] { opacity: 0.4; }
  & .legend i { flex: none; width: 14px; height: 3px; border-radius: 2px; }
  & .legend b { flex: none; color: var(--faint); font-weight: 400; }

  & .model p { margin: 0 0 6px; }
  & pre, & code { font: 12.5px/1.5 ui-monospace, Menlo, Consolas, monospace; }
  & pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere; }

  @container (width < 900px) {
    & .solution { grid-template-columns: minmax(0, 1fr); }
    & aside { padding: 12px 0 0; border: 0; border-top: 1px solid var(--rule); max-height: none; }
    & .measures { display: grid; grid-template-columns: repeat(auto-fit, minmax(230px, 1fr)); gap: 0 28px; }
    & .measures h2 { grid-column: 1 / -1; }
  }
  @media print {
    & .card { break-inside: avoid; }
    & .buttons, & .timeline, & .keys { display: none; }
    & canvas { max-width: 100%; height: auto !important; }
  }
}`;

let sheet: CSSStyleSheet | undefined;

export function adoptStyles(): void {
  if (sheet) return;
  sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLES);
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
}
