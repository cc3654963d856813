export const sequence = (length, valueAt) => Array.from({ length }, (_, index) => valueAt(index));
