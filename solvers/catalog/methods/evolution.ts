import type { MethodDescriptor } from "../descriptors";

export const EVOLUTION_METHODS: MethodDescriptor[] = [];
