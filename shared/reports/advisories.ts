// Advisories as text.
export {};
