import { Component, type ReactNode } from "react";
import { messageOf } from "../../shared/errors";
import { Button } from "./Button";

/** Keeps a fault in one pane from blanking the window, so that edits can still be saved. */
export class Contained extends Component<{ children: ReactNode }, { message?: string }> {
  override state: { message?: string } = {};

  static getDerivedStateFromError(error: unknown): { message: string } {
    return { message: messageOf(error) };
  }

  override render(): ReactNode {
    if (this.state.message === undefined) return this.props.children;
    return (
      <div className="callout red stack" role="alert">
        <p>This part could not be drawn: {this.state.message}</p>
        <Button onClick={() => this.setState({ message: undefined })}>Try again</Button>
      </div>
    );
  }
}
