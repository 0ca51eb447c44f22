-- Loops, closures, varargs and tail calls.
local out = {}
local function say(...)
  for i = 1, select("#", ...) do out[#out + 1] = tostring((select(i, ...))) end
end
local function flush()
  print(table.concat(out, " "))
  out = {}
end

for i = 1, 3 do say(i) end
for i = 3, 1, -1 do say(i) end
for i = 0, 1, 0.25 do say(i) end
for i = 0.1, 0.5, 0.1 do say(i) end
for i = 1, 0 do say("never") end
for i = "1", "2" do say(i) end
for i = 1, 3 do i = i * 10 say(i) end
flush()

local makers = {}
for i = 1, 3 do makers[#makers + 1] = function() i = i + 10 return i end end
for _, word in ipairs({"a", "b"}) do makers[#makers + 1] = function() return word end end
local n = 0
while true do
  n = n + 1
  local square = n * n
  makers[#makers + 1] = function() return square end
  if n == 2 then break end
end
repeat
  local step = n
  makers[#makers + 1] = function() return step end
  n = n + 1
until (function() return step >= 3 end)()
for _, make in ipairs(makers) do say(make(), make()) end
flush()

local function counter()
  local count = 0
  return function() count = count + 1 return count end, function() return function() return count end end
end
local bump, peek = counter()
bump() bump()
print(peek()(), counter()())

local function three() return 1, 2, 3 end
local function none() end
print(three(), three())
print((three()), none(), (none()))
print(#{three(), three()}, #{three(), (three())}, #{three(), x = 1}, #{none()})
local function spread(first, ...)
  local second, third = ...
  return select("#", ...), first, second, third, ...
end
print(spread())
print(spread(1, nil))
print(spread(1, 2, 3, 4, nil))
print(select(-1, 1, 2, 3), select(2, "a", "b", "c"))
print(select(5, 1), pcall(select, -3, 1))
local function oldStyle(...) return arg.n, arg[1], arg[2] end
local function mixed(...) return arg, ... end
print(oldStyle("x", "y"), mixed(1))
print(unpack({1, 2, 3}, 2), unpack({1, 2}, 0, 3))
print(select("#", spread(unpack({}, 1, 5000))), pcall(unpack, {}, 1, 1e6))

local function countDown(left) if left == 0 then return "done" end return countDown(left - 1) end
local function viaVarargs(left, ...) if left == 0 then return ... end return viaVarargs(left - 1, ...) end
print(countDown(100000), viaVarargs(30000, "a", "b"))
local function depth(left) return left == 0 and 0 or 1 + depth(left - 1) end
print(depth(15000))

local function range(limit)
  return function(_, i) if i < limit then return i + 1, i * i, "third" end end, nil, 0
end
for i, square, third, fourth in range(2) do say(i, square, third, fourth) end
for key, value, extra in pairs({"only"}) do say(key, value, extra) end
for key, value in next, {10, 20, 30}, 1 do say(key, value) end
for i, value in ipairs({1, 2, nil, 4}) do say(i, value) end
for i = 1, 3 do
  for j = 1, 3 do
    if j > i then break elseif j == 1 then say("one") elseif j == 2 then say("two") else say("three") end
  end
end
flush()

local object = {inner = {total = 0}}
function object.inner:add(amount) self.total = self.total + amount return self end
function object.describe(text) return text end
print(object.inner:add(2):add(3).total, object.describe "text", #object.describe {1, 2})

local sandbox = {value = "inside"}
local function readValue() return value end
value = "outside"
print(readValue(), setfenv(readValue, sandbox)(), getfenv(readValue) == sandbox, getfenv() == _G, getfenv(0) == _G)
print(loadstring("return 1 + ...")(2), loadstring("return function() return value end")()())
local pieces = {"return ", 4, "2"}
print(load(function() return table.remove(pieces, 1) end)(), pcall(load, function() return {} end))
local many = {}
for i = 1, 300 do many[i] = "if x == " .. i .. ".5 then return 'v" .. i .. "' end" end
print(loadstring("local x = ... " .. table.concat(many, " "))(299.5))
print(#loadstring("return {" .. ("1,"):rep(1000) .. "...}")(1, 2), loadstring("local a = 1 return a" .. ("+a"):rep(1500))())
