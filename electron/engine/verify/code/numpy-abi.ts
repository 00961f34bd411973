// NumPy's headers put the name of its core module into each extension, and NumPy 2 renamed that module.

/** The major version of NumPy that an extension was built for, or 0 if it does not use NumPy's C interface. */
export type NumpyAbi = 0 | 1 | 2;

export function numpyAbiOf(extension: Buffer): NumpyAbi {
  const has = (text: string): boolean => extension.includes(text, 0, "latin1");
  if (has("numpy._core._multiarray_umath") || has("numpy._core.multiarray failed")) return 2;
  const checksVersion = has("module compiled against ABI version") && has("numpy.core.");
  // Cython compares the size of dtype, even in a module that never loads the interface.
  const checksSizes = has("numpy.core.multiarray failed") && has("may indicate binary incompatibility");
  return checksVersion || checksSizes ? 1 : 0;
}
