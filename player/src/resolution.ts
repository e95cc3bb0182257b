/** How many pixels to draw, so that a slow device keeps its frame rate. */

/** Frames slower than the first lose pixels, and those quicker than the second get them back. */
const [SLOW, QUICK] = [1 / 25, 1 / 50];
const [STEP, LEAST, MOST_DENSITY] = [0.8, 0.3, 2];
/** Seconds over which frames are averaged. */
const PERIOD = 0.75;

export class Resolution {
  private scale = 1;
  private seconds = 0;
  private frames = 0;
  /** Periods to wait before trying more pixels. It doubles each time that proves too many. */
  private patience = 2;
  private waited = 0;

  record(seconds: number): void {
    this.seconds += seconds;
    if (++this.frames < 4 || this.seconds < PERIOD) return;
    const mean = this.seconds / this.frames;
    this.seconds = this.frames = 0;
    if (mean > SLOW) {
      if (this.waited < 0) this.patience *= 2;
      [this.scale, this.waited] = [Math.max(this.scale * STEP, LEAST), 0];
    } else if (mean < QUICK && this.scale < 1 && ++this.waited >= this.patience) {
      [this.scale, this.waited] = [Math.min(this.scale / STEP, 1), -1];
    }
  }

  /** A picture at rest has all its pixels. */
  size(isMoving: boolean): [number, number] {
    const density = Math.min(devicePixelRatio, MOST_DENSITY) * (isMoving ? this.scale : 1);
    return [
      Math.max(Math.round(innerWidth * density), 1),
      Math.max(Math.round(innerHeight * density), 1),
    ];
  }
}
