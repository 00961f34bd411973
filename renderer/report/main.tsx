// The page that `unknot report` writes. Its data is in the page, and it has no backend.
import "../ui/theme.css";
import "../ui/layout.css";
import "../ui/controls.css";
import { createRoot } from "react-dom/client";
import { present } from "../../shared/collections";
import type { ReportData } from "../../shared/reports";
import { Report } from "./Report";

const data: ReportData = JSON.parse(present(document.getElementById("data")?.textContent ?? undefined));
createRoot(present(document.getElementById("root") ?? undefined)).render(<Report data={data} />);
