-- Stores an open job's curve, or a follow-up's answer in its place. Given a token, it also leases the next range, which saves a small
-- job one of its two waits for the disk. Returns {1 if this call ended the job, the claim}.
local id, optimum, solved, curve, token, lease = unpack(ARGV)
local job = read_job(id)
local open = job and is_open(job.status)
if open then
  -- A job of one task is finished under the lease of its only range.
  charge_range(job, job.tasks == '1' and 0 or job.tasks)
  redis.call('HSET', P .. 'data:' .. id, 'solved', solved, 'curve', curve)
  redis.call('HSET', P .. 'job:' .. id, 'done', job.total, 'tasks_done', job.tasks)
  if job.owner then count('followed', #curve) end
  close(job, 'succeeded', optimum)
end
return {open and 1 or 0, token ~= '' and claim(token, tonumber(lease)) or {}}
