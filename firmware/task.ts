/** What a board keeps of a task. */
export interface TaskRecord {
  name: string;
}
