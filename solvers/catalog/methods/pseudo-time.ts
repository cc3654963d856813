import type { MethodDescriptor } from "../descriptors";

export const PSEUDO_TIME_METHODS: MethodDescriptor[] = [];
