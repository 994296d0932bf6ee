// The project's examples, each with the settings that show it best.

import type { Fields, ViewName } from "./storage/fields.ts";

export interface Example {
  name: string;
  fields: Fields;
}

const texts = import.meta.glob<string>(["../../examples/**/*", "!**/grading/**"], {
  query: "?raw",
  import: "default",
  eager: true,
});

function text(path: string): string {
  return (texts[`../../examples/${path}`] ?? "").replaceAll("\r\n", "\n");
}

function all(pattern: RegExp, settings: (text: string) => Record<string, string>): Example[] {
  const paths = Object.keys(texts).map((path) => path.slice("../../examples/".length));
  return paths
    .filter((path) => pattern.test(path))
    .map((path) => ({ name: path.replace(/.*\//, ""), fields: { text: text(path), ...settings(text(path)) } }));
}

function grammar(name: string, topic: string, word: string): Example {
  return { name, fields: { text: text(`grammars/${name}`), topic, word, method: "slr" } };
}

function startingWith(name: string, examples: Example[]): Example[] {
  return examples.toSorted((a, b) => Number(b.name === name) - Number(a.name === name));
}

/** The examples of each view. A view opens on its first example. */
export const examples: Record<ViewName, Example[]> = {
  compile: startingWith("primes.c", [
    ...all(/^\w+\.c$/, () => ({ language: "ppjc" })),
    ...all(/^pj\//, () => ({ language: "pj" })),
  ]),
  frisc: startingWith(
    "factorial.s",
    all(/\.(frisc|s)$/, (text) => ({ board: /--board (\w+)/.exec(text)?.[1] ?? "none", source: "" })),
  ),
  grammars: [
    grammar("expression.txt", "trace", "a + a * a"),
    grammar("binary.ag", "evaluate", "10.1"),
    grammar("types.ag", "evaluate", "1 + 2"),
    grammar("given.ag", "evaluate", "2 3 1"),
    grammar("translation.ag", "evaluate", "a2 b3 a4 c5"),
    grammar("circular.ag", "classes", "b"),
    grammar("pascal.ag", "classes", text("grammars/valid.pas")),
    grammar("exam.ag", "actions", "a2 b3 a4 c5"),
    grammar("arrows.ag", "evaluate", "110.01"),
    grammar("markers.ag", "markers", "a"),
    grammar("statements.y", "table", ""),
    { name: "call.ebnf", fields: { text: text("grammars/call.ebnf"), topic: "rewrite", ebnf: "on" } },
    grammar("signs.rules", "scan", "a = -1 - f(2)"),
    grammar("lr.table", "typed", "bbbcb"),
    grammar("co-no.table", "typed", "; 5 -> a; a + 2 * 3 -> b;"),
    grammar("pushdown.table", "typed", "aabb"),
    {
      name: "Bootstrapping",
      fields: { text: "JP[A](L->A)\nJP[L](L->B)\n", topic: "bootstrap", runs: "A", want: "JP[B](L->B)" },
    },
    {
      name: "Unification",
      fields: { text: "Kazaljka(?a) × ?a → ?b\nKazaljka(int) × ?c → Polje(10, ?c)\n", topic: "unify" },
    },
  ],
};
