-- Charges a virtual board for the scheduler's own time. espruino/overhead.ts is its twin.
--
-- Called before each `create`, with options that it may amend. A function that it returns hears every trace
-- event of that scheduler: "start" and "end" from outside the step that the reports show, and the others
-- once reported.
return function(board, plan, options)
  options.overhead = options.overhead or plan.board.overhead
  local overhead = plan.trustOverhead and options.overhead or plan.board.overhead
  -- `create` refuses a bad figure.
  if type(overhead) == "number" and overhead >= 0 then board.setCallbackCost(overhead) end
end
