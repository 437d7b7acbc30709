import { equal } from "node:assert/strict";
import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { figure, gaclBuild, median, report, runProcess, scratch, spread, timed } from "./measure.ts";
import { serving, withServer } from "./servers.ts";
import { ratesOf } from "./service.ts";
import { directoryOf, documentsOf, save, saveDocuments, saveWorkspace } from "./workload.ts";

const ENV = { GACL_ADMIN_TOKEN: "admin" };
const sizeOf = (config) => statSync(join(dirname(config), "history.db")).size;
const record = (config, file) => runProcess([...gaclBuild(config, file), "--history"], "/dev/null");

export async function historyService() {
  const [kept, plain] = await withServer(serving(saveWorkspace(scratch("kept"), { history: {} })), (keptUrl) =>
    withServer(serving(saveWorkspace(scratch("one"))), (plainUrl) => ratesOf([keptUrl, plainUrl], 9, true)),
  );
  const ratios = kept.map((rate, round) => rate / plain[round]);
  report("gacl serve with a history in SQLite, each decision a new one, against none", median(ratios), "×", {
    min: 0.28,
    from: `${figure(median(kept))} and ${figure(median(plain))} requests a second; 9 turns, ${spread(ratios)}`,
  });
}

/** `few` holds 100 of the documents, and `many` 10,000, spread evenly. */
function* withHolders(count) {
  let at = 0;
  for (const document of documentsOf(count, 5000)) {
    at++;
    yield { ...document, forwardTo: at % (count / 100) === 1 ? ["few"] : at % (count / 10_000) === 0 ? ["many"] : [] };
  }
}

async function wholeAnswer(url, question) {
  let count = 0;
  for (let after = ""; after !== undefined; ) {
    const answer = await fetch(`${url}/v1/history/${question}${after}`, { headers: { authorization: "Bearer admin" } });
    const { items, next } = await answer.json();
    count += items.length;
    after = next === null ? undefined : `&after=${next}`;
  }
  return count;
}

export async function historyQuestions() {
  const configs = [];
  for (const count of [100_000, 1_000_000]) {
    const config = saveWorkspace(scratch(`history${count}`), { history: {} });
    const directory = directoryOf(5000);
    directory.users.push({ login: "few" }, { login: "many" });
    save(join(dirname(config), "directory.json"), JSON.stringify(directory));
    const { ms } = await record(config, saveDocuments(scratch("held.jsonl"), withHolders(count)));
    report(`gacl build --history, ${count.toLocaleString("en")} documents`, ms / 1000, " s", {
      from: `${figure(sizeOf(config) / count)} bytes each`,
    });
    configs.push(config);
  }
  const compare = async (urls, what, question, expected) => {
    const times = [[], []];
    for (let round = 0; round < 41; round++)
      for (const [side, url] of urls.entries())
        times[side].push(await timed(async () => expected(await wholeAnswer(url, question(round)))));
    const [small, large] = times.map(median);
    report(`  ${what}, at 1,000,000 decisions against 100,000`, large / small, "×", {
      max: 2.4,
      from: `${figure(large)} and ${figure(small)} ms`,
    });
  };
  await withServer(
    serving(configs[0]),
    (small) =>
      withServer(
        serving(configs[1]),
        async (large) => {
          await compare(
            [small, large],
            "who",
            (round) => `who?id=INV-${round * 2399}`,
            (count) => equal(count > 0, true),
          );
          await compare(
            [small, large],
            "access to 100",
            () => "access?login=few",
            (count) => equal(count, 100),
          );
          await compare(
            [small, large],
            "access to 10,000",
            () => "access?login=many",
            (count) => equal(count, 10_000),
          );
        },
        ENV,
      ),
    ENV,
  );
}

/**
 * Records a history in which `temp` joins and leaves the profile `Few` three times, which opens 100 documents. `scale`
 * multiplies everything else: the other documents, and the directories before and after that period.
 */
async function withPeriod(scale, use) {
  const config = saveWorkspace(scratch(`period${scale}`), { history: {}, users: 2000 });
  const directory = directoryOf(2000);
  const temp = { login: "temp", profiles: [] };
  directory.users.push(temp, { login: "holder", profiles: ["Few"] });
  save(join(dirname(config), "directory.json"), JSON.stringify(directory));
  const count = 4000 * scale;
  const documents = Array.from(documentsOf(count, 2000), (document, at) =>
    at % (count / 100) === 0 ? { ...document, fields: { ...document.fields, RightsWorkflow: "Few" } } : document,
  );
  await record(config, saveDocuments(scratch("period.jsonl"), documents));
  const fill = async (url) => {
    const sync = async () => {
      const headers = { authorization: "Bearer admin", "content-type": "application/json" };
      const answer = await fetch(`${url}/v1/directory`, { method: "PUT", headers, body: JSON.stringify(directory) });
      equal(answer.status, 200, await answer.text());
    };
    const otherSyncs = async () => {
      for (let day = 0; day < 2 * scale; day++) {
        directory.users[day].profiles.push(`Day${directory.users[day].profiles.length}`);
        await sync();
      }
    };
    await otherSyncs();
    const starts = [];
    for (let turn = 0; turn < 6; turn++) {
      starts.push(new Date().toISOString());
      temp.profiles = turn % 2 === 0 ? ["Few"] : [];
      await sync();
    }
    const until = new Date().toISOString();
    await otherSyncs();
    // The start alternates, so that no question finds the directories of the one before in memory.
    return use((question, round) => wholeAnswer(url, `${question}&from=${starts[2 * (round % 2)]}&until=${until}`));
  };
  return withServer(serving(config), fill, ENV);
}

export function historyPeriods() {
  const compare = async (sides, what, question, expected) => {
    const times = [[], []];
    for (let round = 0; round < 41; round++)
      for (const [side, ask] of sides.entries())
        times[side].push(await timed(async () => expected(await ask(question, round))));
    const [small, large] = times.map(median);
    report(`${what} in a period, with 10 times the documents and directories around it`, large / small, "×", {
      max: 2,
      from: `${figure(large)} and ${figure(small)} ms`,
    });
  };
  return withPeriod(1, (small) =>
    withPeriod(10, async (large) => {
      await compare([small, large], "who", "who?id=INV-0", (count) => equal(count > 2, true));
      await compare([small, large], "access", "access?login=temp", (count) => equal(count, 100));
    }),
  );
}

export async function historySize() {
  const config = saveWorkspace(scratch("size"), { history: {}, users: 50_000 });
  const growth = async (file) => {
    const before = statSync(join(dirname(config), "history.db"), { throwIfNoEntry: false })?.size ?? 0;
    await record(config, file);
    return sizeOf(config) - before;
  };
  const one = saveDocuments(scratch("one.jsonl"), documentsOf(1, 5000));
  const whole = await growth(one);
  const directory = directoryOf(50_000);
  let syncs = 0;
  for (let day = 0; day < 5; day++) {
    for (let user = day; user < 50_000; user += 500) directory.users[user].profiles.reverse().push(`Day${day}`);
    save(join(dirname(config), "directory.json"), JSON.stringify(directory));
    syncs += await growth(one);
  }
  report("A directory of 50,000 users in which 100 change, against its first copy", syncs / 5 / whole, "×", {
    max: 0.1,
    from: `${figure(syncs / 5000)} and ${figure(whole / 1000)} kB`,
  });
  const many = saveDocuments(scratch("many.jsonl"), documentsOf(50_000, 5000));
  const [first, again] = [await growth(many), await growth(many)];
  report("A rebuild that changes nothing, against the first build", again / first, "×", {
    max: 0.1,
    from: `${figure(again / 50_000)} and ${figure(first / 50_000)} bytes a document`,
  });
}
