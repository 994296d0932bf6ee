// Gives the user something to send to a friend: a link, or from a file on a disk, a code to paste into the same page.

import { download, part } from "./dom.ts";

/** Mail and chat programs often cut or refuse a message with more characters. */
const MAX_SAFE_LENGTH = 2000;

export async function offer(box: HTMLElement, fragment: string): Promise<void> {
  // The address of a file would show the user's folders, and would open for nobody else.
  const isHosted = location.protocol.startsWith("http");
  const shared = isHosted ? location.href.replace(/#.*/, "") + fragment : `ppjc${fragment}`;
  const field = part(box, "shared", HTMLTextAreaElement);
  field.value = shared;
  part(box, "download", HTMLButtonElement).onclick = (): void => download("shared.ppjc", `ppjc${fragment}\n`);
  part(box, "warning", HTMLElement).textContent =
    shared.length > MAX_SAFE_LENGTH
      ? `It has ${shared.length.toLocaleString("en")} characters, so mail and chat may cut it short. Send it as a file.`
      : "";
  const tell = (state: string): void => {
    part(box, "advice", HTMLElement).textContent = isHosted
      ? `This link ${state}. It holds the text itself, so nothing was uploaded.`
      : `This code ${state}. A friend who has this page pastes it anywhere in the page, or opens the file there.`;
  };
  tell("is ready to copy");
  box.showPopover();
  field.select();
  try {
    await navigator.clipboard.writeText(shared);
    tell("is copied");
  } catch {
    // The text is selected, so the user can copy it.
  }
}
