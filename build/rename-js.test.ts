import { expect, test } from "vitest";
import { renameVariables } from "./rename-js";

test("gives the shortest names to the most used of many variables, and hides none that is needed", () => {
  const names = Array.from({ length: 80 }, (_, index) => `name${index}`);
  const code = `var ${names.map((name, index) => `${name}=${index}`)},sum=(first,second)=>{try{throw name79}catch(error){return first+second+error+name79+name79+name3}};report(sum(name1,name2),{name4}.name4)`;
  const renamed = renameVariables(code);
  const results = [code, renamed].map((text) =>
    new Function("report", text.replace(";report", ";return report"))(Array.of),
  );
  expect(results).toEqual([
    [243, 4],
    [243, 4],
  ]);
  expect(renamed).toMatch(/[, ].=79,/);
  expect(renamed).not.toMatch(/name\d+=/);
});
