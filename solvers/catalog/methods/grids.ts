import type { MethodDescriptor } from "../descriptors";

export const GRID_METHODS: MethodDescriptor[] = [];
