// The whole piece as a strip of keys over chords, with a frame around what the roll shows.

class Overview {
  constructor(canvas, frame, music) {
    Object.assign(this, { canvas, frame, music });
  }

  x(time) { return GUTTER + time / this.music.duration * this.width; }
  timeAt(x) { return (x - GUTTER) / this.width * this.music.duration; }

  draw() {
    const { lane, box } = freshPen(this.canvas);
    this.width = this.canvas.clientWidth;
    const strip = (span, hue, top, height) => {
      box(lane(hue), this.x(span.start) - GUTTER, top, this.x(span.end) - this.x(span.start), height);
    };
    for (const span of this.music.keySpans) strip(span, span.key.hue, 3, 6);
    for (const span of this.music.spans) strip(span, span.chord.hue, 10, 15);
  }

  frameWindow(from, to) {
    this.frame.style.left = `${this.x(from)}px`;
    this.frame.style.width = `${this.x(to) - this.x(from)}px`;
  }
}
