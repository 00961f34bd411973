import fc from "fast-check";
import { expect, test } from "vitest";
import { toPicture } from "../../renderer/graph/picture";
import { changeBetween } from "../../renderer/preview/change";
import { Graph, pathOfEachRequirement } from "../../shared/model";
import { toDot, toMermaid } from "../../shared/reports/graph-text";

function graphOf(links: [string | null, string, object?][], versions = {}, conflicts = []) {
  const dependencies = links.map(([from, to, rest]) => ({
    from,
    to,
    requirement: to,
    specifier: "",
    state: "met",
    ...rest,
  }));
  const packages = [...new Set(links.map(([, to]) => to))].map((name) => ({ name, version: versions[name] ?? "1" }));
  return new Graph({ packages, dependencies, conflicts });
}

test("in any scope, an edge between two drawn packages is drawn, or counted and offered", () => {
  const pairs = fc.array(fc.tuple(fc.nat(24), fc.nat(24)), { maxLength: 90 });
  const kinds = fc.constantFrom("all", "requested", "paths", "dependencies", "dependents", "changes");
  const folds = fc.array(
    fc.tuple(
      fc.nat(24).map((i) => `p${i}`),
      fc.boolean(),
    ),
    { maxLength: 3 },
  );
  fc.assert(
    fc.property(pairs, kinds, folds, (numbers, kind, folded) => {
      const tree = Array.from({ length: 25 }, (_, i) => [i < 5 ? null : `p${i >> 1}`, `p${i}`]);
      const links = [...tree, ...numbers.map((pair) => pair.map((i) => `p${i}`))];
      const graph = graphOf(links);
      const change = changeBetween(graphOf(links, { p3: "0", p9: "0", p20: "0" }), graph);
      const framing = { graph, change, scope: { kind, name: "p7", depth: 1 } };
      const { nodes, edges, omitted } = toPicture(framing, new Map(folded));
      const names = nodes.map(({ name }) => name);
      const between = new Set(
        links.filter(([a, b]) => a !== b && names.includes(a) && names.includes(b)).map((link) => link.join("→")),
      );
      expect(edges.length + omitted).toBe(between.size);
      expect(new Set(toPicture({ ...framing, hasAllEdges: true }, new Map(folded)).edges.map(({ id }) => id))).toEqual(
        between,
      );
    }),
    { seed: 1 },
  );
});

test("an export says that edges are left out", () => {
  const picture = { nodes: [], edges: [], omitted: 2 };
  for (const text of [toDot(picture), toMermaid(picture)]) expect(text).toContain("Left out: 2 edges");
});

test("a conflict has the release of its explanation, and none of the chosen one's edges", () => {
  const needs = (from, to, version, specifier) => ({
    kind: "dependency",
    from,
    package: to,
    declarations: [{ versions: [version], specifier }],
  });
  const conflict = {
    package: "mail",
    causes: [needs("flow", "builder", "1", "==4"), needs("builder", "mail", "4", "<2")],
  };
  const graph = graphOf(
    [
      [null, "flow"],
      ["flow", "builder"],
      ["builder", "mail", { specifier: "<9" }],
      ["builder", "flow"],
    ],
    {},
    [conflict],
  );
  const { nodes, edges } = toPicture({ graph, conflict, scope: { kind: "conflict" } }, new Map());
  expect(nodes.map(({ caption }) => caption)).toEqual(["4", "1", "✕ no version fits"]);
  expect(edges.map(({ id, label }) => `${id} ${label}`)).toEqual(["builder→mail <2", "flow→builder ==4"]);
});

test("what changed has a declaration that a rule overruled, though no version moved", () => {
  const [before, after] = ["unmet", "overruled"].map((state) =>
    graphOf([
      [null, "a"],
      [null, "c"],
      ["a", "b", { state }],
    ]),
  );
  const { edges } = toPicture(
    { graph: after, change: changeBetween(before, after), scope: { kind: "changes" } },
    new Map(),
  );
  expect(edges).toMatchObject([{ id: "a→b", tone: "overruled" }]);
});

test("a requirement leads to a package only through the extras that it asks for", () => {
  const graph = graphOf([
    [null, "plain"],
    [null, "secure"],
    [null, "tls"],
    ["plain", "web"],
    ["secure", "web", { extras: ["s"] }],
    ["web", "tls", { extra: "s" }],
  ]);
  const paths = pathOfEachRequirement(graph.why("tls", 0).steps, "tls");
  expect(paths.map((path) => path.map(({ to }) => to).join(" "))).toEqual(["tls", "secure web tls"]);
});
