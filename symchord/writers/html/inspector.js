// The panel about the selected chord: where it is, its notes, its confidence and its rivals.

// Strings become text nodes, never markup.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function meter(share) {
  const bar = element("span", "meter");
  bar.style.setProperty("--share", `${100 * share}%`);
  return bar;
}

function nonChordTones(music, span) {
  const { strokes } = music, found = new Set();
  strokes.during(span.start, span.end, (i) => {
    const pitchClass = strokes.pitch[i] % 12, start = strokes.start[i], end = strokes.end[i];
    const overlap = Math.min(end, span.end) - Math.max(start, span.start);
    const belongsHere = overlap >= Math.min((end - start) / 3, (span.end - span.start) / 2, 0.12);
    if (strokes.kind[i] === NON_CHORD_TONE && belongsHere && !((span.chord.mask >> pitchClass) & 1)) found.add(pitchClass);
  });
  const names = span.key?.noteNames ?? "C C♯ D E♭ E F F♯ G A♭ A B♭ B".split(" ");
  return [...found].map((pitchClass) => names[pitchClass]);
}

function describeChord(music, span) {
  const list = element("dl", "");
  const row = (name, ...content) => list.append(element("dt", "", name), element("dd", "", ...content));
  const chips = (names, kind) => (names.length ? names.map((name) => element("span", `chip ${kind}`, name)) : ["none"]);
  if (span.confidence !== null) row("Confidence", `${Math.round(100 * span.confidence)}%\u00a0`, meter(span.confidence));
  if (span.chord.mask) {
    row("Chord tones", ...chips(span.chord.tones, "tone"));
    if (music.hasNotes) row("Other notes", ...chips(nonChordTones(music, span), "foreign"));
  }
  const place = music.metrical ? [`bar ${span.bar}, beat ${span.beat}`] : [];
  return [
    element("h2", "", element("span", "symbol", span.chord.symbol), element("span", "roman", span.roman),
      element("span", "faint", span.key && span.roman ? `in ${span.key.name}` : "")),
    element("p", "faint", [...place, `${clock(span.start, 1)}–${clock(span.end, 1)}`, span.chord.harte].join(" · ")),
    list,
  ];
}

function listRivals(span, onChoose) {
  if (!span.rivals.length) return [element("p", "faint", "This analysis keeps no rivals for this chord.")];
  const costs = span.rivals.map((rival) => rival.cost), floor = Math.min(0, ...costs);
  const buttons = span.rivals.map((rival) => {
    const button = element("button", rival.chosen ? "rival chosen" : "rival",
      element("span", "", rival.chosen ? "✓" : ""), element("span", "symbol", rival.chord.symbol),
      element("span", "faint", rival.key?.name ?? ""), meter((rival.cost - floor) / (Math.max(...costs) - floor || 1)),
      element("span", "", rival.cost.toFixed(2)));
    button.title = `${rival.chosen ? "On the best path. " : ""}Click to hear it and to shade its notes.`;
    button.onclick = () => {
      for (const other of buttons) other.setAttribute("aria-pressed", other === button);
      onChoose(rival.chord);
    };
    return button;
  });
  const heading = element("h3", "", element("span", "", `Rivals at ${clock((span.start + span.end) / 2, 1)}`),
    element("span", "", "cost, lower is better"));
  return [heading, ...buttons];
}
