#!lua flags=allow-oom
-- Comes before every script. Each script is atomic and safe to run twice. They may write to a
-- full Redis, so that accepted work can finish; `submit` keeps its own, lower limit.
-- docs/architecture.md lists the keys.

local P = 'crashcurve:'
local READY, LEASES, ENDED, STATS = P .. 'ready', P .. 'leases', P .. 'ended', P .. 'stats'
local QUEUE, MOST_MESSAGES = P .. 'queue', 8
local FORMAT = '1'
local RETENTION = tonumber(table.remove(ARGV, 1))

local clock = redis.call('TIME')
local NOW = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function whole(number)
  return string.format('%.0f', number)
end

local function read_job(id)
  local flat, job = redis.call('HGETALL', P .. 'job:' .. id), {}
  for i = 1, #flat, 2 do job[flat[i]] = flat[i + 1] end
  return job.id and job or nil
end

local function is_open(status)
  return status == 'queued' or status == 'running'
end

-- Put a job into, or take it out of, the lists for one status ('all' lists every status).
local function index(job, status, present)
  local lists = {P .. 'list:' .. job.client .. ':' .. status}
  if job.reference_hash then table.insert(lists, lists[1] .. ':' .. job.reference_hash) end
  if job.batch then table.insert(lists, P .. 'batch:' .. job.batch .. ':' .. status) end
  for _, list in ipairs(lists) do
    if present then redis.call('ZADD', list, job.number, job.id) else redis.call('ZREM', list, job.id) end
  end
  if status ~= 'all' then redis.call('HINCRBY', STATS, 'jobs:' .. status, present and 1 or -1) end
end

-- The only way a status changes, so that its event is always written with it.
local function set_status(job, status, detail)
  if job.status then index(job, job.status, false) end
  job.status = status
  index(job, status, true)
  redis.call('HSET', P .. 'job:' .. job.id, 'status', status, status .. '_at', whole(NOW))
  redis.call('HINCRBY', STATS, 'entered:' .. status, 1)
  local stream = P .. 'events:' .. job.client
  redis.call('XADD', stream, 'MINID', whole(math.max(NOW - RETENTION, 0)), '*', 'format', FORMAT,
    'job', job.id, 'status', status, 'reference', job.reference, 'batch', job.batch or '',
    'detail', detail or 'null')
  redis.call('PEXPIRE', stream, whole(RETENTION))
end

-- End an open job. `detail` is JSON: the optimum, or the error.
local function close(job, status, detail)
  local data = P .. 'data:' .. job.id
  for range = 0, tonumber(job.tasks) do
    local task = job.id .. ':' .. range
    redis.call('ZREM', READY, task)
    redis.call('ZREM', LEASES, task)
    redis.call('HDEL', data, 'points:' .. range, 'attempts:' .. range, 'token:' .. range)
  end
  redis.call('HDEL', data, 'ranges')
  redis.call('HSET', P .. 'job:' .. job.id, 'detail', detail or 'null')
  redis.call('ZADD', ENDED, whole(NOW), job.id)
  redis.call('HINCRBY', STATS, 'milliseconds', whole(math.max(NOW - job.queued_at, 0)))
  set_status(job, status, detail)
end

local function remove(job)
  index(job, job.status, false)
  index(job, 'all', false)
  redis.call('ZREM', ENDED, job.id)
  redis.call('DEL', P .. 'job:' .. job.id, P .. 'data:' .. job.id)
  if job.idempotency then redis.call('DEL', job.idempotency) end
  local batch = job.batch and P .. 'batch:' .. job.batch
  if batch and redis.call('EXISTS', batch .. ':all') == 0 then
    local key = redis.call('HGET', batch, 'idempotency')
    if key then redis.call('DEL', key) end
    redis.call('DEL', batch)
  end
end

-- A few messages are enough for any backlog: each task that starts sends the next ones.
local function messages_wanted()
  return math.min(redis.call('ZCARD', READY), MOST_MESSAGES) - redis.call('LLEN', QUEUE)
end

local function virtual_time()
  return tonumber(redis.call('HGET', STATS, 'virtual_time') or 0)
end

-- Lease the range whose turn it is. Returns {job, range, attempt, tasks, messages wanted, case}
-- or {}. The case comes along only for a job of one task, which would ask for it at once.
local function claim(token, lease)
  while true do
    local first = redis.call('ZPOPMIN', READY)
    if #first == 0 then return {} end
    local id, range = first[1]:match('(.*):(.*)')
    local job, data = read_job(id), P .. 'data:' .. id
    if job and is_open(job.status) then
      redis.call('HSET', STATS, 'virtual_time', whole(math.max(virtual_time(), tonumber(first[2]))))
      redis.call('ZADD', LEASES, whole(NOW + lease), first[1])
      redis.call('HSET', data, 'token:' .. range, token)
      local attempt = redis.call('HINCRBY', data, 'attempts:' .. range, 1)
      if job.status == 'queued' then set_status(job, 'running') end
      local case = job.tasks == '1' and redis.call('HGET', data, 'case')
      return {id, tonumber(range), attempt, tonumber(job.tasks), messages_wanted(), case or ''}
    end
  end
end

-- Give up a lease: the range goes to the front of the line, unless it has failed too often.
local function requeue(task, most_attempts, cause)
  local id, range = task:match('(.*):(.*)')
  redis.call('ZREM', LEASES, task)
  local job = read_job(id)
  if not (job and is_open(job.status)) then return end
  local attempts = tonumber(redis.call('HGET', P .. 'data:' .. id, 'attempts:' .. range) or 0)
  if attempts >= most_attempts then
    close(job, 'failed', cjson.encode('gave up after ' .. attempts .. ' attempts: ' .. cause))
  else
    redis.call('ZADD', READY, whole(virtual_time()), task)
    redis.call('HINCRBY', STATS, 'retries', 1)
  end
end
