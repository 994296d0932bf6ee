// Builds the page as one file that needs nothing else.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { defineConfig, type Plugin } from "vite";

const MAX_BYTES = 6_000_000;

/** `import text from "FILE?packed"` gives the file gzipped, in base 64. */
const packed: Plugin = {
  name: "packed",
  enforce: "pre",
  load(id) {
    if (!id.endsWith("?packed")) return null;
    const bytes = gzipSync(readFileSync(id.slice(0, -"?packed".length)), { level: 9 });
    return `export default "${bytes.toString("base64")}";`;
  },
};

/** Puts the script and the style into the page, under a policy that forbids every request and any other script. */
const oneFile: Plugin = {
  name: "one file",
  enforce: "post",
  // After the plugin that lists the licences.
  generateBundle: {
    order: "post",
    handler(_, bundle) {
      const take = (extension: string): string => {
        const [name, ...others] = Object.keys(bundle).filter((name) => name.endsWith(extension));
        const file = name === undefined ? undefined : bundle[name];
        if (name === undefined || !file || others.length > 0) throw new Error(`expected one ${extension} file`);
        delete bundle[name];
        return file.type === "chunk" ? file.code : Buffer.from(file.source).toString();
      };
      // Either of these would end the element, or hide its end.
      const script = take(".js").replace(/<(\/script|!--)/gi, "\\x3C$1");
      const hash = createHash("sha256").update(script).digest("base64");
      const policy = `default-src 'none'; script-src 'sha256-${hash}' 'wasm-unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; img-src data:; form-action 'none'`;
      const head = `<meta http-equiv="Content-Security-Policy" content="${policy}"><style>${take(".css")}</style>`;
      const licences = take("licences.md").replaceAll("&", "&amp;").replaceAll("<", "&lt;");
      const source = take(".html")
        .replace(/<script [^>]*><\/script>|<link rel="stylesheet"[^>]*>/g, "")
        .replace("</head>", () => `${head}</head>`)
        .replace("</body>", () => `<pre hidden>${licences}</pre><script type="module">${script}</script></body>`);
      if (Buffer.byteLength(source) > MAX_BYTES) throw new Error(`the page is over ${MAX_BYTES} bytes`);
      this.emitFile({ type: "asset", fileName: "index.html", source });
    },
  },
};

export default defineConfig({
  plugins: [packed, oneFile],
  build: {
    modulePreload: false,
    chunkSizeWarningLimit: MAX_BYTES / 1000,
    reportCompressedSize: false,
    license: { fileName: "licences.md" },
  },
});
