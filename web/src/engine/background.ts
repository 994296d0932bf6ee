// A worker that can be stopped at any moment. After a stop or a crash, the next request starts a new one.

import type { FromWorker } from "./calls.ts";

/** The error of a request whose answer is no longer wanted. */
export class Stopped extends Error {}

/** Work this short is allowed to finish, since a new worker would take longer to start. */
const GRACE_MILLISECONDS = 300;

interface Waiter {
  resolve: (text: string) => void;
  reject: (error: Error) => void;
}

export class Background {
  onProgress: (json: string) => void = () => undefined;
  private worker: Promise<Worker> | undefined;
  private waiters: Waiter[] = [];
  private idle: Promise<unknown> = Promise.resolve();
  private turn = 0;

  constructor(private readonly start: () => Promise<Worker>) {}

  get isBusy(): boolean {
    return this.waiters.length > 0;
  }

  /** Sends a request. Requests are answered in order. */
  send(message: unknown): Promise<string> {
    const answer = new Promise<string>((resolve, reject) => this.waiters.push({ resolve, reject }));
    this.worker ??= this.start().then((worker) => this.listenTo(worker));
    this.worker.then(
      (worker) => worker.postMessage(message),
      (error) => this.end(new Error(String(error))),
    );
    this.idle = answer.catch(() => undefined);
    return answer;
  }

  /** Sends a request, and gives up every earlier one. */
  async sendInstead(message: unknown): Promise<string> {
    const turn = ++this.turn;
    if (this.isBusy) await Promise.race([this.idle, new Promise((resolve) => setTimeout(resolve, GRACE_MILLISECONDS))]);
    if (turn !== this.turn) throw new Stopped();
    if (this.isBusy) this.end(new Stopped());
    const answer = await this.send(message);
    if (turn !== this.turn) throw new Stopped();
    return answer;
  }

  stop(): void {
    this.turn += 1;
    if (this.isBusy) this.end(new Stopped());
  }

  private listenTo(worker: Worker): Worker {
    worker.onerror = (event): void => this.end(new Error(event.message));
    worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
      if (typeof data === "string") this.onProgress(data);
      else if ("crash" in data) this.end(new Error(data.crash));
      else this.waiters.shift()?.resolve(data.text);
    };
    return worker;
  }

  private end(reason: Error): void {
    this.worker?.then(
      (worker) => {
        worker.onmessage = worker.onerror = null;
        worker.terminate();
      },
      () => undefined,
    );
    this.worker = undefined;
    this.waiters.splice(0).forEach((waiter) => waiter.reject(reason));
  }
}

/** Lets `work` go on by itself, and calls `tell` only if it crashes. */
export function launch(work: Promise<unknown>, tell: (crash: string) => void): void {
  work.catch((error: unknown) => {
    if (!(error instanceof Stopped))
      tell(
        `This could not be worked out: ${error instanceof Error ? error.message : String(error)}. Your text is kept.`,
      );
  });
}
