-- Error values, messages and line numbers.
local function try(source, ...)
  local chunk, problem = loadstring(source, "=chunk")
  if not chunk then return print("syntax", problem) end
  print(pcall(chunk, ...))
end

for _, source in ipairs({
  "local a; return a.x", "return missing.x", "local t = {} return t.a.b", "local t = {} return t[1].b",
  "local u; return (function() return u.x end)()", "local t = {} t.a.b = 1", "local a; a[1] = 1",
  "missing()", "local t = {} t.f()", "local t = {} t:m()", "local s; s:m()", "(nil)()", "return (1)()",
  "local a = {} return a + 1", "local a; return 1 - a", "return 'x' * 2", "local s = 'x' return -s", "return #5",
  "local a; return #a", "return 2 ^ missing", "return 1 ^ missing", "local t = {} return 'a' .. t.x .. 'b'",
  "local a, b = {}, {} return a .. b", "local b = true return 'a' .. 'b' .. b", "return 1 < 'x'", "return {} < {}",
  "return nil > 1", "local a = 1 return a >= nil", "return print <= print", "return true < false",
  "local t = {} t[nil] = 1", "local t = {} t[0/0] = 1", "return {[nil] = 1}", "local t = {} t[nil] = nil",
  "for i = 'a', 2 do end", "for i = 1, {} do end", "for i = 1, 2, nil do end", "for k in 5 do end",
  "\n\nlocal a = 1\nlocal b = a +\n  {}\n", "local t = {\n1,\nmissing(),\n3}", "print(\n1,\nnil .. 2\n)",
  "error('plain', 0)", "error('here')", "error(42)", "error()", "error(nil, 2)", "error(true)",
  "local function f() error('up', 2) end\n\nf()", "local function f() error('tail', 2) end\nreturn f()",
  "assert(false)", "assert(nil, 'why')", "assert()", "return assert(1, 2, 3)", "assert(false, {})",
  "local function f() return 1 + f() end f()", "string.rep()", "('x'):rep({})", "string.sub('x')",
  "local rep = string.rep rep(nil, 1)", "local t = {r = string.rep} t:r(1)", "setmetatable(1, {})",
  "setmetatable({}, 1)", "ipairs()", "pairs(nil)", "next({}, 1)", "tostring()", "tonumber('1', 99)", "type()",
  "select(0)", "rawset({}, nil, 1)", "math.floor('x')", "math.max()", "table.insert({}, 1, 2, 3)",
  "table.concat({1, {}})", "table.sort({1, 'x'}, 1)", "collectgarbage('what')", "string.char(256)",
  "getfenv(99)", "setfenv(print, {})", "coroutine.resume(1)", "coroutine.create(print)",
  "local t = setmetatable({}, {}) getmetatable(t).__index = t return t.x",
  "local t = setmetatable({}, {__index = function(t, k) return t[k] end}) return t.x",
  "x =", "x = = 1", "if x then", "if x then\n\nelse\n", "for i in", "for i", "for i, j = 1, 2 do end", "f(", "f(\n\n",
  "return return", "return 1 x = 2", "break", "while true do local f = function() break end end", "x", "x.y", "(x) = 1",
  "f() = 1", "a, f() = 1", "local 1", "local function", "function f(1) end", "function f(a,) end", "a:b", "a:b.c()",
  "function f() return ... end", "x = {1 2}", "x = {[1] 2}", "x = 'open", "x = 'open\n'", "x = [[open", "--[[open",
  "x = [=x", "x = '\\999'", "x = 1.2.3", "x = 0xg", "x = 1e", "x = 1 @", "x = \1", "f\n(1)", "x = 'a' 'b'", "end",
  "x = [[a [[b]]", "repeat until", "x = a ~ b", "goto done", ";", "x = 1;;", "x = 1\r\ny = 2\n\rz = =",
  ("("):rep(300), "x = " .. ("{"):rep(300), ("do "):rep(300), "local " .. ("a, "):rep(200) .. "a",
}) do
  try(source)
end

print(loadstring("x ="))
print(loadstring("first line\nsecond"))
print(pcall(loadstring("error('long') -- " .. ("x"):rep(100))))
print(loadstring("? -- " .. ("x"):rep(100)))
print(pcall(loadstring("error('file')", "@" .. ("folder/"):rep(12) .. "name")))

local thrown = {}
print(select(2, pcall(error, thrown)) == thrown, pcall(pcall, error, "inner"))
print(pcall(string.rep))
print(pcall(nil))
print(xpcall(function() return 1, 2 end, print))
print(xpcall(function() error("x", 0) end, function(e) return e .. "!", "dropped" end))
print(xpcall(function() error("x", 0) end, function() error("again") end))
print(xpcall(function() local function f() f() end f() end, function(e) return (e:match("stack overflow")) end))

local read
pcall(function()
  local kept = "closed over"
  read = function() return kept end
  error("leave")
end)
print((function() local a, b, c, d = 1, 2, 3, 4 return read() end)())
