import type { MethodDescriptor } from "../descriptors";

export const ELLIPTIC_METHODS: MethodDescriptor[] = [];
