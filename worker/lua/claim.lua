-- Leases the range whose turn it is. Returns {job, range, attempt, tasks, messages wanted, case}
-- or {}. The case comes along only for a job of one task, which would ask for it at once.
local token, lease = ARGV[1], tonumber(ARGV[2])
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
