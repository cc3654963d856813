import type { MethodDescriptor } from "../descriptors";

export const SCATTERING_METHODS: MethodDescriptor[] = [];
