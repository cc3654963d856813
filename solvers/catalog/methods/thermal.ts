import type { MethodDescriptor } from "../descriptors";

export const THERMAL_METHODS: MethodDescriptor[] = [];
