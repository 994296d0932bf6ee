// Pans and zooms an SVG picture inside its frame, by pointer or by keyboard.

export const ZOOM = 1.25;
const PAN_PIXELS = 60;
const MARGIN = 10;
/** Graphviz's letters are 13 units high, and below this scale they cannot be read. */
const READABLE_SCALE = 0.85;
const MAX_SCALE = 8;

export class Camera {
  private readonly whole: DOMRect;
  private centre = new DOMPoint();
  /** Pixels for each unit of the picture. It is 0 until the frame has a size. */
  private scale = 0;

  /** If the whole picture would be too small to read, it opens on `focus`. */
  constructor(
    private readonly frame: HTMLElement,
    private readonly picture: SVGSVGElement,
    focus: Element | null,
  ) {
    const { x, y, width, height } = picture.viewBox.baseVal;
    this.whole = new DOMRect(x - MARGIN, y - MARGIN, width + 2 * MARGIN, height + 2 * MARGIN);
    new ResizeObserver(() => (this.scale === 0 ? this.open(focus) : this.aim())).observe(frame);
    this.listen();
  }

  fit(): void {
    const { x, y, width, height } = this.whole;
    this.centre = new DOMPoint(x + width / 2, y + height / 2);
    this.scale = this.fittingScale();
    this.aim();
  }

  /** Zooms by `factor`, so that the point `around` stays where it is. */
  zoom(factor: number, around = this.centre): void {
    if (this.scale * factor > MAX_SCALE || this.scale * factor < this.fittingScale() / 2) return;
    const { x, y } = this.centre;
    this.centre = new DOMPoint(around.x + (x - around.x) / factor, around.y + (y - around.y) / factor);
    this.scale *= factor;
    this.aim();
  }

  private fittingScale(): number {
    return Math.min(1.1, this.frame.clientWidth / this.whole.width, this.frame.clientHeight / this.whole.height);
  }

  private open(focus: Element | null): void {
    this.fit();
    if (this.scale === 0 || this.scale >= READABLE_SCALE) return;
    const { x, y, width, height } = (focus ?? this.picture).getBoundingClientRect();
    const [corner, middle] = [this.pointAt(x, y), this.pointAt(x + width / 2, y + height / 2)];
    this.scale = READABLE_SCALE;
    // Of a node that is larger than the frame, the start is shown.
    const wanted = {
      x: Math.min(middle.x, corner.x - MARGIN + this.frame.clientWidth / this.scale / 2),
      y: Math.min(middle.y, corner.y - MARGIN + this.frame.clientHeight / this.scale / 2),
    };
    // The frame shows no more of the emptiness around the picture than it must.
    const within = (point: number, start: number, length: number, pixels: number): number => {
      const half = Math.min(length, pixels / this.scale) / 2;
      return Math.min(Math.max(point, start + half), start + length - half);
    };
    this.centre = new DOMPoint(
      within(wanted.x, this.whole.x, this.whole.width, this.frame.clientWidth),
      within(wanted.y, this.whole.y, this.whole.height, this.frame.clientHeight),
    );
    this.aim();
  }

  private pointAt(clientX: number, clientY: number): DOMPoint {
    return new DOMPoint(clientX, clientY).matrixTransform(this.picture.getScreenCTM()?.inverse());
  }

  private pan(right: number, down: number): void {
    this.centre = new DOMPoint(this.centre.x + right / this.scale, this.centre.y + down / this.scale);
    this.aim();
  }

  private aim(): void {
    const [width, height] = [this.frame.clientWidth / this.scale, this.frame.clientHeight / this.scale];
    if (this.scale > 0 && width > 0)
      this.picture.setAttribute(
        "viewBox",
        `${this.centre.x - width / 2} ${this.centre.y - height / 2} ${width} ${height}`,
      );
  }

  private listen(): void {
    const { frame } = this;
    const keys: Partial<Record<string, () => void>> = {
      ArrowLeft: () => this.pan(-PAN_PIXELS, 0),
      ArrowRight: () => this.pan(PAN_PIXELS, 0),
      ArrowUp: () => this.pan(0, -PAN_PIXELS),
      ArrowDown: () => this.pan(0, PAN_PIXELS),
      "+": () => this.zoom(ZOOM),
      "=": () => this.zoom(ZOOM),
      "-": () => this.zoom(1 / ZOOM),
      "0": () => this.fit(),
    };
    frame.onkeydown = (event): void => {
      const action = event.ctrlKey || event.metaKey ? undefined : keys[event.key];
      if (action) event.preventDefault();
      action?.();
    };
    frame.onwheel = (event): void => {
      event.preventDefault();
      this.zoom(ZOOM ** (-event.deltaY / 100), this.pointAt(event.clientX, event.clientY));
    };
    // The pointer is captured only once it drags, so that a plain click still reaches what is under it.
    frame.onpointermove = (event): void => {
      if (event.buttons !== 1 || (event.movementX === 0 && event.movementY === 0)) return;
      frame.setPointerCapture(event.pointerId);
      this.pan(-event.movementX, -event.movementY);
    };
  }
}
