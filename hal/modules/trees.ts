import { addTrees } from "../../firmware/trees";

export const create = addTrees;
