import type { FieldValue } from "../rights/document.js";
import type { Job, Step } from "./messages.js";

// Texts are most of what travels, and JSON is slow with them: it escapes each, and interns the short ones on arrival.
// So a batch is two frames: JSON that has only the lengths of its texts, and then the texts, end to end.

/** `careful` has the process announce each step first, so that even a sudden death can be traced to one. */
export interface Order {
  ticket: number;
  set: number;
  careful: boolean;
  job: Job;
}

/** What the jobs of a batch mostly have in common. */
type Shape = [set: number, steps: readonly Step[], names: readonly string[], fileType: string, today: string];

/** A number is the length of the next text. Any other value is wrapped. */
type Packed = number | [FieldValue];

export interface PackedOrders {
  shapes: Shape[];
  orders: [ticket: number, shape: number, careful: number, now: number, ...values: Packed[]][];
}

export function packOrders(orders: readonly Order[]): { packed: PackedOrders; texts: string } {
  const packed: PackedOrders = { shapes: [], orders: [] };
  const texts: string[] = [];
  const put = (order: Packed[], value: FieldValue) => {
    order.push(typeof value === "string" ? value.length : [value]);
    if (typeof value === "string") texts.push(value);
  };
  let shape: Shape | undefined;
  for (const { ticket, set, careful, job } of orders) {
    const { steps, names, fileType, now, today } = job;
    const fits = (known: Shape) =>
      known[0] === set && known[1] === steps && known[2] === names && known[3] === fileType && known[4] === today;
    shape = shape && fits(shape) ? shape : packed.shapes.find(fits);
    if (!shape) {
      shape = [set, steps, names, fileType, today];
      packed.shapes.push(shape);
    }
    const order: PackedOrders["orders"][number] = [ticket, packed.shapes.indexOf(shape), Number(careful), now];
    for (const text of [job.id, job.owner, job.currentUser, job.initial, job.workflow, job.joined]) put(order, text);
    for (const value of job.values) put(order, value);
    packed.orders.push(order);
  }
  return { packed, texts: texts.join("") };
}

export function unpackOrders({ shapes, orders }: PackedOrders, texts: string): Order[] {
  let at = 0;
  const next = (packed: Packed | undefined): FieldValue => {
    if (typeof packed !== "number") return packed?.[0] ?? "";
    at += packed;
    return texts.slice(at - packed, at);
  };
  return orders.map((order) => {
    const [set, steps, names, fileType, today] = shapes[order[1]] as Shape;
    const text = (index: number) => next(order[index]) as string;
    const values: FieldValue[] = [];
    const job: Job = {
      steps,
      names,
      fileType,
      now: order[3],
      today,
      id: text(4),
      owner: text(5),
      currentUser: text(6),
      initial: text(7),
      workflow: text(8),
      joined: text(9),
      values,
    };
    for (let index = 10; index < order.length; index++) values.push(next(order[index]));
    return { ticket: order[0], set, careful: order[2] === 1, job };
  });
}

/** A step's outcome as its process passes it on: the guest's output is still text. */
export interface RawResult {
  ms: number;
  slow: string | undefined;
  output: string;
}

export type PackedAnswer = [ticket: number, steps: [microseconds: number, length: number, slow: string][]];

export function packAnswers(answers: readonly (readonly [number, RawResult[]])[]): {
  packed: PackedAnswer[];
  texts: string;
} {
  let texts = "";
  const packed = answers.map(([ticket, results]): PackedAnswer => {
    for (const { output } of results) texts += output;
    return [ticket, results.map(({ ms, output, slow }) => [Math.round(ms * 1000), output.length, slow ?? ""])];
  });
  return { packed, texts };
}
