-- Writes random programs, runs them and prints what they computed. The globals SEED and COUNT say which.
-- Two correct interpreters print the same. With the global SHOW set to a program's number, prints its source.

local state = SEED % 2147483646 + 1
local function random(limit)
  state = state * 16807 % 2147483647
  return state % limit + 1
end

local function pick(list)
  return list[random(#list)]
end

-- Variables have a kind (number, string, table, function or any), so that most programs run to their end.
local scope, nameCount, isVariadic, inLoop
local expression, block

local function newName(kind)
  nameCount = nameCount + 1
  return {name = kind:sub(1, 1) .. nameCount, kind = kind}
end

local function declare(variable)
  scope[#scope + 1] = variable
  return variable.name
end

local function variable(kind)
  local names = {}
  for _, known in ipairs(scope) do
    if known.kind == kind then names[#names + 1] = known.name end
  end
  return pick(names)
end

local function scoped(write)
  local size, wasVariadic, wasInLoop = #scope, isVariadic, inLoop
  local text = write()
  for i = #scope, size + 1, -1 do scope[i] = nil end
  isVariadic, inLoop = wasVariadic, wasInLoop
  return text
end

local kinds = {N = "number", S = "string", T = "table", F = "function", A = "any"}

-- In a template, $N is an expression of kind number, @N such a variable, $L a list and $B a block.
local function fill(template, depth)
  return (template:gsub("([$@])(%u)", function(sigil, letter)
    if letter == "B" then return scoped(function() return block(depth - 1) end) end
    if letter == "L" then
      local values = {}
      for i = 1, random(3) do values[i] = expression("any", depth - 1) end
      if isVariadic and random(3) == 1 then values[#values + 1] = "..." end
      return table.concat(values, ", ")
    end
    return sigil == "@" and variable(kinds[letter]) or expression(kinds[letter], depth - 1)
  end))
end

local leaves = {
  number = {"@N", "@N", "@N", "1", "2", "3", "7", "0.5", "1e3"},
  string = {"@S", "@S", "'a'", "'key'", "''", "'12'"},
  table = {"@T", "@T", "{}"},
  ["function"] = {"@F"},
  any = {"@A", "@A", "@N", "@S", "nil", "true", "false", "2"},
}

local forms = {
  number = {
    "$N + $N", "$N - $N", "$N * $N", "($N) / 4", "($N) % 7", "3 - $N", "(- @N)", "($N)", "#($S)", "(@N % 5) ^ 2",
    "math.floor($N)", "math.max($N, $N)", "select('#', $L)", "($A and $N or $N)", "('3' + $N)", "(tonumber($S) or $N)",
  },
  string = {
    "($S .. $S):sub(-20)", "($S .. 1 .. $S .. $S):sub(1, 9)", "($S):upper()", "type($A)", "show($A)", "($A and $S or $S)",
    "($S):gsub('%a', $S):sub(1, 12)", "string.reverse($S)",
  },
  table = {"{$L}", "{a = $A, $L}", "{[$S] = $A, $A; b = $T}", "{$A, [5] = $A, $L,}", "(@T or $T)"},
  any = {
    "$N", "$S", "$T", "$A and $A", "$A or $A", "($A or $A) and $A", "not ($A)", "not $N", "$N < $N", "$N <= $N", "$N > $N",
    "$N >= $N", "$S < $S", "($A) == ($A)", "($A) ~= ($A)", "@A == nil", "@T.a", "@T[$S]", "@T[$N]", "($T)[2]", "@F($L)",
    "(@F($L))", "@F()", "select(2, 1, $L)", "pcall($F, $L)", "unpack($T, 1, 2)", "object:method($L)",
  },
}

local function functionBody(depth)
  return scoped(function()
    isVariadic, inLoop = random(2) == 1, false
    local parameters = declare(newName("any")) .. ", " .. declare(newName("any")) .. (isVariadic and ", ..." or "")
    local body = block(depth - 1)
    return "(" .. parameters .. ") if spent() then return end\n" .. body .. fill("return $L end", 2)
  end)
end

function expression(kind, depth)
  if depth <= 0 or random(5) == 1 then return fill(pick(leaves[kind]), 0) end
  if kind == "function" then return "function" .. functionBody(depth) end
  return fill(pick(forms[kind]), depth)
end

local simpleStatements = {
  "emit($L)", "emit($L)", "emit(@N, @S, @A)", "@N = $N", "@S = $S", "@A = $A", "@T = $T", "@F = $F", "@T.a = $A",
  "@T[$S] = $A", "@T[2] = $A", "@A, @A = $L", "@N, @S, @A = $N, $S, $L", "@T.a, @T, @T.b = $A, $T, $A", "@F($L)",
  "global = $A emit(global)", "emit(pcall(function() return @A + 1 end))", "emit(pcall(function() return @A.a.b end))",
  "emit(coroutine.wrap(function(...) emit(coroutine.yield(...)) end)($L))",
}

local function loop(template, kindsOfVariables, depth)
  local head, tail = template:match("(.*)BODY(.*)")
  head = fill(head, 2)
  return scoped(function()
    inLoop = true
    for _, kind in ipairs(kindsOfVariables) do head = head:gsub("NAME", declare(newName(kind)), 1) end
    local body = block(depth - 1)
    return head .. "\n" .. body .. fill(tail, 2)
  end)
end

local function statement(depth)
  local choice = random(depth > 0 and 20 or 11)
  if choice <= 7 then return fill(pick(simpleStatements), 3) end
  if choice <= 10 then
    local kind = pick({"number", "string", "table", "any", depth > 0 and "function" or "any"})
    local value = expression(kind, 3)
    return "local " .. declare(newName(kind)) .. (random(3) == 1 and ", " .. declare(newName("any")) or "") .. " = " .. value
  end
  if choice == 11 then return inLoop and fill("if $A then break end", 2) or fill("emit($S)", 3) end
  if choice == 12 then return "local function " .. declare(newName("function")) .. functionBody(depth) end
  if choice == 13 then return loop("for NAME = 1, $N % 4 do BODY end", {"number"}, depth) end
  if choice == 14 then return loop("for NAME, NAME in ipairs({$L}) do BODY end", {"number", "any"}, depth) end
  if choice == 15 then return loop("while not spent(20) and ($A) do BODY end", {}, depth) end
  if choice == 16 then return loop("repeat BODY until spent(20) or $A", {}, depth) end
  return fill(pick({"if $A then\n$B end", "if $A then\n$B elseif $A then\n$B else\n$B end", "do\n$B end"}), depth)
end

function block(depth)
  local lines = {}
  for i = 1, random(5) do lines[i] = statement(depth) .. ";\n" end
  return table.concat(lines)
end

local function program()
  scope, nameCount, isVariadic, inLoop = {}, 0, true, false
  local names = {}
  for i, kind in ipairs({"number", "number", "string", "table", "function", "any", "any"}) do
    names[i] = declare(newName(kind))
  end
  local head = "local " .. table.concat(names, ", ") .. " = 5, -2, 'text', {1, 2}, function(...) return ... end\n"
  return head .. block(3) .. block(3) .. block(3) .. "return " .. table.concat(names, ", ")
end

-- The signs of zero and NaN, and addresses, may differ between correct interpreters.
local function show(value)
  if value ~= value then return "nan" end
  if type(value) == "table" or type(value) == "function" then return type(value) end
  return value == 0 and "0" or tostring(value)
end

local function run(source)
  local output, steps = {}, 0
  local environment = setmetatable({show = show, object = {method = function(_, ...) return ... end}}, {__index = _G})
  function environment.emit(...)
    for i = 1, select("#", ...) do output[#output + 1] = show((select(i, ...))) end
  end
  function environment.spent(cost)
    steps = steps + (cost or 5)
    return steps > 300
  end
  environment.emit(pcall(setfenv(assert(loadstring(source, "=program")), environment), 1, "two"))
  return table.concat(output, " ")
end

for number = 1, COUNT do
  local source = program()
  if number == rawget(_G, "SHOW") then print(source) end
  print(number, run(source))
end
