import type { MethodDescriptor } from "../descriptors";

export const LINE_METHODS: MethodDescriptor[] = [];
