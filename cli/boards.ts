import type { Command } from "commander";
import { PROFILES } from "../boards/profiles";

export function addBoards(program: Command): void {
  program
    .command("boards")
    .description("list the board profiles")
    .action(() => PROFILES.forEach(({ name, title }) => console.log(`${name}  ${title}`)));
}
