import type { ComponentProps, ReactElement } from "react";

/** A form that does not load another page when it is submitted. */
export function Form({ onSubmit, ...rest }: ComponentProps<"form"> & { onSubmit(): void }): ReactElement {
  return (
    <form
      {...rest}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    />
  );
}
