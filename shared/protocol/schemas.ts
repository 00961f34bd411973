// Everything that a page can send to the worker. The page imports only the types.
import * as z from "zod";
import { RULE_KINDS } from "../model/rule";

const text = z.string().max(65_536);

export const ruleSchema = z.strictObject({
  kind: z.enum(RULE_KINDS),
  requirement: text.optional(),
  package: text.optional(),
  from: text.optional(),
  when: text.optional(),
  reason: text.optional(),
  enabled: z.boolean().optional(),
});

/** A Python version such as "3.12", and a platform name. What is left out is taken from this machine. */
const targetChoiceSchema = z.strictObject({ python: text.optional(), platform: text.optional() });
export type TargetChoice = z.infer<typeof targetChoiceSchema>;

/** `python` is an interpreter or an environment. With `venv`, it is the interpreter that creates that. */
const environmentChoiceSchema = z.strictObject({ python: text.optional(), venv: text.optional() });
export type EnvironmentChoice = z.infer<typeof environmentChoiceSchema>;

/** What is open. "launch" is whatever the command line gave. */
const sourceSchema = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("file"), path: text }),
  z.strictObject({ kind: z.literal("sample") }),
  z.strictObject({ kind: z.literal("launch") }),
]);
export type Source = z.infer<typeof sourceSchema>;

/** The part of a project that the window edits. The page owns it, so it outlives the worker. */
const draftSchema = z.strictObject({
  requirements: z.array(text),
  rules: z.array(ruleSchema),
  target: targetChoiceSchema,
});
export type Draft = z.infer<typeof draftSchema>;

const documentSchema = z.strictObject({ source: sourceSchema, draft: draftSchema });
export type Document = z.infer<typeof documentSchema>;

export const paramsSchemas = {
  welcome: z.null(),
  browse: z.enum(["file", "folder"]),
  open: sourceSchema,
  resolve: documentSchema,
  save: documentSchema.extend({ saved: draftSchema }),
  review: documentSchema.extend({ environment: environmentChoiceSchema }),
  install: z.strictObject({ planId: text }),
};

export type Method = keyof typeof paramsSchemas;
export type Params = { [M in Method]: z.infer<(typeof paramsSchemas)[M]> };

export const requestSchema = z.union([
  z.strictObject({ id: z.number(), method: z.keyof(z.object(paramsSchemas)), params: z.unknown() }),
  z.strictObject({ cancel: z.number() }),
]);
export type Request = z.infer<typeof requestSchema>;
