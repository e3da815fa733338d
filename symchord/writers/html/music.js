// The analysis, unpacked from the data that data.py writes. Times are in seconds.

const PEDAL = 0, CHORD_TONE = 1, NON_CHORD_TONE = 2;

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

// How many of the first `count` ascending values are at most `limit`.
function countUpTo(count, valueAt, limit) {
  let low = 0, high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (valueAt(middle) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The index of the last row whose `field` is at most `limit`, or else 0.
const indexAt = (rows, field, limit) => Math.max(countUpTo(rows.length, (i) => rows[i][field], limit) - 1, 0);

function clock(seconds, decimals = 0) {
  const rounded = Number(seconds.toFixed(decimals)), minutes = Math.floor(rounded / 60);
  const rest = (rounded % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
  if (minutes < 60) return `${minutes}:${rest}`;
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}:${rest}`;
}

// Columns of things with a start and an end, in order of start.
class Events {
  constructor({ gap, length, ...columns }) {
    Object.assign(this, columns);
    this.count = gap.length;
    [this.start, this.end, this.reach] = [0, 0, 0].map(() => new Float64Array(this.count));
    for (let i = 0, now = 0; i < this.count; i++) {
      now += gap[i];
      this.start[i] = now / 1000;
      this.end[i] = (now + length[i]) / 1000;
      this.reach[i] = Math.max(this.end[i], i ? this.reach[i - 1] : 0);
    }
    this.duration = this.reach.at(-1) ?? 0;
  }

  // Visits the index of each event that begins or still sounds in from <= time < to.
  during(from, to, visit) {
    let i = countUpTo(this.count, (at) => this.reach[at], from - 1e-9);
    for (; i < this.count && this.start[i] < to; i++) {
      if (this.end[i] > from || this.start[i] >= from) visit(i);
    }
  }
}

class Music {
  constructor(data) {
    const named = (chord, key) => ({ chord: data.chords[chord], key: data.keys[key] });
    this.spans = data.spans.map(([start, end, bar, beat, chord, key, roman, confidence, rivals]) => ({
      start, end, bar, beat, roman, confidence, ...named(chord, key),
      rivals: rivals.map(([chord, key, cost, chosen]) => ({ cost, chosen, ...named(chord, key) })),
    }));
    this.keySpans = data.keySpans.map(([start, end, key]) => ({ start, end, key: data.keys[key] }));
    this.tempos = data.tempos.map(([time, quarter, rate]) => ({ time, quarter, rate }));
    this.metres = data.metres.map(([quarter, missing, bar, length, beats]) => ({ quarter, missing, bar, length, beats }));
    this.strokes = new Events(data.strokes);
    this.notes = new Events(data.notes);
    [this.lowest, this.highest] = data.range;
    this.hasNotes = data.hasNotes;
    this.metrical = this.metres.length > 0;
    this.duration = Math.max(this.spans.at(-1)?.end ?? 0, this.notes.duration);
  }

  spanIndexAt(time) {
    return indexAt(this.spans, "start", time + 1e-6);
  }

  // The chord spans, or the given spans, that overlap a stretch of time.
  between(from, to, spans = this.spans) {
    return spans.slice(indexAt(spans, "start", from), indexAt(spans, "start", to) + 1)
      .filter((span) => span.end > from && span.start < to);
  }

  toSeconds(quarter) {
    const tempo = this.tempos[indexAt(this.tempos, "quarter", quarter)];
    return tempo.time + (quarter - tempo.quarter) * tempo.rate;
  }

  toQuarters(time) {
    const tempo = this.tempos[indexAt(this.tempos, "time", time)];
    return tempo.quarter + (time - tempo.time) / tempo.rate;
  }

  // Ruler marks at least about `gap` seconds apart: bars and beats, or else round times. Beats have no label.
  marks(from, to, gap) {
    return this.metrical ? this.barMarks(from, to, gap) : this.timeMarks(from, to, gap);
  }

  timeMarks(from, to, gap) {
    const step = [0.5, 1, 2, 5, 10, 30, 60, 300, 600, 1800].find((s) => s >= 2 * gap) ?? 3600 * Math.ceil(gap / 1800);
    const marks = [];
    for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
      marks.push({ time, label: clock(time, step < 1 ? 1 : 0) });
    }
    return marks;
  }

  barMarks(from, to, gap) {
    const first = this.toQuarters(from), last = this.toQuarters(to), marks = [];
    const quarters = gap * (last - first) / (to - from);
    for (let run = indexAt(this.metres, "quarter", first); this.metres[run]?.quarter <= last; run++) {
      const { quarter, missing, bar, length, beats } = this.metres[run];
      const origin = quarter - missing, stop = Math.min(last, this.metres[run + 1]?.quarter ?? Infinity) - 1e-6;
      const stride = 2 ** Math.max(Math.ceil(Math.log2(quarters / length)), 0);
      const parts = length / beats >= quarters / 3 && stride === 1 ? beats : 1;
      let count = Math.max(Math.floor((first - origin) / length), 0);
      count += (((1 - bar - count) % stride) + stride) % stride; // Bars 1, 5, 9 and so on.
      for (; origin + count * length < stop; count += stride) {
        for (let beat = 0; beat < parts; beat++) {
          const at = origin + (count + beat / parts) * length;
          if (at >= stop || (beat && at <= quarter)) continue;
          marks.push({ time: this.toSeconds(Math.max(at, quarter)), label: beat ? "" : String(bar + count) });
        }
      }
    }
    return marks;
  }
}
