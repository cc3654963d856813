// Real matrix products. A kernel that needs them beside its own loops exports them in the same way.
export { multiply, multiplyAlongAxis } from "./common/product";
