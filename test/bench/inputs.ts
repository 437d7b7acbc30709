// Documents of awkward shapes. Each figure compares two runs whose inputs have about the same size.
import { figure, gaclBuild, medianRuns, report, scratch } from "./measure.ts";
import { save, saveDocuments, saveWorkspace } from "./workload.ts";

const WORDS = "Lieferung Montage Schraube für Gehäuse Wartung Pumpe gemäß Auftrag Stück Kabel Halle Anfahrt".split(" ");
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

function prose(seed, chars) {
  let [text, state] = [`${seed}`, seed + 1];
  while (text.length < chars) {
    state = (state * 48_271) % 2_147_483_647;
    text += ` ${state % 4 === 0 ? state % 10_000 : WORDS[state % WORDS.length]}`;
  }
  return text.slice(0, chars);
}

const withTexts = (texts) => ({ Gentable: texts.map((Text) => ({ Text })) });
const echoed = (texts) => ({ ...withTexts(texts), FullText: texts.join(", ") });

/** The number of documents, and the fields of each. */
const MASKED = {
  "100 items of 200 characters": [400, (at) => withTexts(times(100, (item) => prose(at * 100 + item, 200)))],
  "2,000 items of 200 characters": [25, (at) => withTexts(times(2000, (item) => prose(at * 2000 + item, 200)))],
  "2,000 items that another field repeats": [15, (at) => echoed(times(2000, (item) => prose(at * 2000 + item, 200)))],
  "10,000 short values": [20, (at) => echoed(times(10_000, (item) => prose(at * 10_000 + item, 5 + (item % 25))))],
  "2,000 values with the same 190 first characters": [
    15,
    (at) => echoed(times(2000, (item) => `${prose(at, 190)}${item}`)),
  ],
  "one value of 2 MB": [4, (at) => echoed([prose(at, 2_000_000)])],
  "one letter, 2 million times": [4, (at) => echoed(["x".repeat(2_000_000 + at)])],
};

const documentsOf = (name, count, fieldsOf) =>
  saveDocuments(
    scratch(name),
    times(count, (at) => ({ id: `INV-${at}`, fileType: "Invoice", fields: fieldsOf(at) })),
  );

function compare(what, [slow, plain], max) {
  report(what, slow.ms / plain.ms, "×", { max, from: `${figure(slow.ms)} and ${figure(plain.ms)} ms` });
}

export async function masks() {
  for (const [index, [shape, [count, fieldsOf]]] of Object.entries(MASKED).entries()) {
    const file = documentsOf("masked.jsonl", count, fieldsOf);
    const commands = [["Items.Text"], []].map((mask) => {
      const settings = { users: 100, rules: 0, exits: [], itemsField: "Gentable", history: { mask } };
      return [...gaclBuild(saveWorkspace(scratch(`mask${index}-${mask.length}`), settings), file), "--history"];
    });
    compare(`A mask against none: ${shape}`, await medianRuns(commands, 1), 3);
  }
}

export async function sparseItems() {
  const hook = (body) => `RightsGACL.prototype.ue_AfterCreateGACLString = function () { ${body} };`;
  const exit = hook(
    "this.Log += this.Items.filter((item) => item.C1 || item.c0).length + JSON.stringify(this.Items[0]).length;",
  );
  const settings = { users: 100, exits: [exit], itemsField: "Gentable", history: { mask: ["IBAN"] } };
  const config = saveWorkspace(scratch("sparse"), settings);
  save(scratch("sparse/rights.csv"), "Items.C1;Grant\nx1;Audit\n");
  const files = [500, 2].map((columns) =>
    documentsOf(`sparse${columns}.jsonl`, 10, () => ({
      IBAN: "DE02120300000000202051",
      Gentable: times(10_000, (item) => ({ [`C${item % columns}`]: `x${item}` })),
    })),
  );
  for (const [command, ...flags] of [["build", "--history"], ["check"]]) {
    const commands = files.map((file) => [...gaclBuild(config, file).with(1, command), ...flags]);
    const what = `gacl ${[command, ...flags].join(" ")}, 10,000 items with a cell each: 500 columns against 2`;
    compare(what, await medianRuns(commands, 3), 2);
  }
}
