local worker = coroutine.create(function(a, b)
  local c = coroutine.yield(a + b)
  local d, e = coroutine.yield(c * 2, "extra")
  return d, e, coroutine.status(coroutine.running())
end)
print(coroutine.status(worker), coroutine.running(), type(worker))
print(coroutine.resume(worker, 1, 2))
print(coroutine.resume(worker, 10))
print(coroutine.resume(worker, "d"))
print(coroutine.status(worker), coroutine.resume(worker))

local function permutations(list, n)
  if n <= 1 then return coroutine.yield(table.concat(list)) end
  for i = 1, n do
    list[n], list[i] = list[i], list[n]
    permutations(list, n - 1)
    list[n], list[i] = list[i], list[n]
  end
end
local all = {}
for text in coroutine.wrap(function() permutations({"a", "b", "c", "d"}, 4) end) do all[#all + 1] = text end
print(table.concat(all, " "))

local outer
outer = coroutine.create(function()
  print(coroutine.resume(outer))
  print(coroutine.wrap(function() return coroutine.status(outer), coroutine.resume(outer) end)())
  print(pcall(coroutine.yield))
  print(pcall(function() return setmetatable({}, {__index = function() coroutine.yield() end}).x end))
  error({})
end)
local succeeded, problem = coroutine.resume(outer)
print(succeeded, type(problem), coroutine.status(outer), pcall(coroutine.yield))

local failing = coroutine.wrap(function() local t = nil return t.x end)
print(pcall(function() failing() end))
print(pcall(function() failing() end))
print(coroutine.wrap(function(...) return select("#", coroutine.yield(...)) end)(nil, nil))

local readers = {}
for i = 1, 10 do
  coroutine.wrap(function()
    local shared = {i}
    readers[i] = function() shared[1] = shared[1] + 1 return shared[1] end
    coroutine.yield()
  end)()
end
collectgarbage()
print(readers[1](), readers[1](), readers[10]())

local function sieve(source, prime)
  return coroutine.wrap(function() for n in source do if n % prime ~= 0 then coroutine.yield(n) end end end)
end
local source, primes = coroutine.wrap(function() for n = 2, 200 do coroutine.yield(n) end end), {}
for prime in function() return source() end do
  primes[#primes + 1] = prime
  source = sieve(source, prime)
end
print(table.concat(primes, " "))

local function deep(n) if n == 0 then return coroutine.yield(unpack({}, 1, 500)) end return 1 + deep(n - 1) end
local diver = coroutine.wrap(deep)
print(select("#", diver(2000)), diver(5))
local function nest() return coroutine.wrap(nest)() end
print(select(2, pcall(nest)):match("C stack overflow"))
