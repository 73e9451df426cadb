/**
 * The options of `create`, checked and in ticks.
 *
 * The files of this folder are together the body of `create`: the build wraps them in one function, so each
 * scheduler has its own copy of their variables. A file alone assigns the variables that it exports.
 */
import type { Options } from "../api";
import { demandType, toCount, toTenths } from "../checks";
import { dispatchTime, pause } from "../port";

/** The argument of `create`. */
declare const given: Options | undefined;

export const options = given || {};
demandType(options, "options", {});

export const maxStep = toTenths(options.maxStep, "maxStep", 1, 100);
/** A longer step is counted as long. One tick is within the error of two readings. */
export const longStep = maxStep + 1;
export const overhead = toTenths(options.overhead, "overhead", 0, dispatchTime);
export const releaseOverhead = toTenths(options.releaseOverhead, "releaseOverhead", 0, overhead);
/** What a job that is lost has cost the scheduler. */
export const waste = releaseOverhead + toTenths(options.dropOverhead, "dropOverhead", 0, overhead);

const capacity = toCount(options.capacity ?? 16, "capacity", 1024);
/** One spare slot lets a newcomer be weighed against a full pool. */
export const size = capacity + 1;

/**
 * How far the policy looks ahead. A latest start is noticed only between steps, which takes one step's time. As
 * much again, and at least a release and a drop, absorbs those that come while a rescued job runs.
 */
export const margin = maxStep + overhead + Math.max(maxStep + overhead, waste) + pause;
