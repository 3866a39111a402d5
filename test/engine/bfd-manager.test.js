import assert from 'node:assert/strict';
import { SessionState } from '#dist/bfd/index.js';
import { Signal } from '#dist/common/signal.js';
import { ManagedSession, SessionManager } from '#dist/engine/bfd/index.js';
import { Scheduler } from '#dist/engine/index.js';
import { VirtualClock } from '../support/virtual-clock.js';

describe('the manager of BFD sessions', () => {
  let clock, scheduler, dataplane, manager, story;
  beforeEach(() => {
    clock = new VirtualClock();
    // Virtual time stands still while work runs, so a slice of 0 is one step.
    scheduler = new Scheduler(clock, 0);
    dataplane = { fault: undefined, faultChanged: new Signal(), answerTo: (question) => question };
    [manager, story] = [new SessionManager({ scheduler, dataplane }), []];
  });

  /** Sessions of a kind that tells the story of what it is asked to do. */
  function manage(category, more = {}) {
    return manager.manage({
      create: (_, id) => Object.assign(new ManagedSession(id), { category }),
      run: ({ id, requests }) => !requests[0].blocked && story.push(`run ${id} for ${requests.length}`) > 0,
      end: ({ id }) => story.push(`end ${id}`),
      heard: ({ id, state }, _, before) => story.push(`heard ${id}: ${before} to ${state}`),
      lost: ({ id }, before) => story.push(`lost ${id} from ${before}`),
      reports: async (ids) => new Map(ids.map((id) => [id, `report ${id}`])),
      ...more,
    });
  }
  const shared = (more) => manage('single-hop', { keyOf: ({ to }) => to, ...more });
  const told = () => (clock.advance(0), story.splice(0));

  function running(sessions, request = { to: 'a' }, state = SessionState.Up) {
    const session = sessions.request(request);
    told();
    sessions.hear(session.id, { state });
    told();
    return session;
  }

  it('gives requests with one key one session, and sends it once, later', () => {
    const sessions = shared({ leads: ({ configured }) => configured });
    const requests = [{ to: 'a' }, { to: 'b' }, { to: 'a', configured: true }];
    const [first, other, second] = requests.map((each) => sessions.request(each));
    assert.equal(first, second);
    assert.notEqual(first, other);
    assert.deepEqual(first.requests, [requests[2], requests[0]]);
    assert.deepEqual(story, []);
    assert.deepEqual(told(), ['run 1 for 2', 'run 2 for 1']);
  });

  it('shares nothing in a kind without keys, and numbers each kind from 1', () => {
    const [ip, monitors] = [shared(), manage('monitor')];
    const ids = [ip, monitors, monitors].map((sessions) => sessions.request({ to: 'a' }).id);
    assert.deepEqual(ids, [1, 1, 2]);
  });

  it('ends a session with its last request', () => {
    const sessions = shared();
    const session = running(sessions);
    sessions.release(session, session.requests[0]);
    assert.deepEqual([sessions.list(undefined), sessions.list(1), sessions.withKey('a')], [[], [], undefined]);
    assert.deepEqual(told(), ['end 1']);
    assert.equal(sessions.request({ to: 'a' }).id, 2);
  });

  it('keeps a session that a later task asks for in place of a released request', () => {
    const sessions = shared();
    const session = running(sessions);
    sessions.release(session, session.requests[0]);
    scheduler.task(() => void sessions.request({ to: 'a' })).request();
    assert.deepEqual(told(), ['run 1 for 1']);
    assert.equal(session.state, SessionState.Up);
  });

  it('keeps it too if state is read before that task has its turn', async () => {
    const sessions = shared();
    const [session, other] = [running(sessions), running(sessions, { to: 'b' })];
    sessions.release(session, session.requests[0]);
    scheduler.task(() => void sessions.request({ to: 'a' })).request();
    await sessions.reports([session, other]);
    assert.deepEqual(told(), ['run 1 for 1']);
    assert.equal(session.state, SessionState.Up);
  });

  it('says nothing of a session that ends before it was sent', () => {
    const sessions = shared();
    const request = { to: 'a' };
    sessions.release(sessions.request(request), request);
    assert.deepEqual(told(), []);
  });

  it('ends a session at once if asked to, and for good', () => {
    const sessions = shared();
    const session = running(sessions);
    sessions.touch(session);
    sessions.end(session);
    assert.deepEqual(story.splice(0), ['end 1']);
    const successor = sessions.request({ to: 'a' });
    sessions.touch(session);
    sessions.hear(1, { state: SessionState.Down });
    assert.deepEqual(told(), ['run 2 for 1']);
    assert.equal(sessions.withKey('a'), successor);
  });

  it('announces and counts a change of state before its kind acts on it, and a repeat not at all', () => {
    const sessions = shared();
    const session = running(sessions, { to: 'a' }, SessionState.Down);
    sessions.stateChanged.on(({ transition }) => story.push(`announced ${transition.state}`));
    for (const state of [SessionState.Up, SessionState.Up]) sessions.hear(session.id, { state });
    assert.deepEqual(told(), ['announced 3', 'heard 1: 1 to 3', 'heard 1: 3 to 3']);
    assert.deepEqual(sessions.transitions, [0, 0, 0, 1]);
  });

  it('takes a session down while it cannot run, and ignores what is still on its way', () => {
    const sessions = manage('monitor');
    const request = {};
    const session = running(sessions, request);
    request.blocked = true;
    sessions.touch(session);
    assert.deepEqual(told(), ['end 1', 'lost 1 from 3']);
    sessions.hear(1, { state: SessionState.Up });
    assert.deepEqual(manager.count(['monitor']), [0, 1, 0, 0]);
    request.blocked = false;
    sessions.touch(session);
    assert.deepEqual(told(), ['run 1 for 1']);
  });

  it('starts a session again under a new id if its kind says so', () => {
    const sessions = shared({ mustRestart: () => true });
    const session = running(sessions);
    sessions.touch(session);
    assert.deepEqual(told(), ['end 1', 'lost 2 from 3', 'run 2 for 1']);
    assert.deepEqual([sessions.get(1), sessions.get(2), sessions.withKey('a')], [undefined, session, session]);
  });

  it('does not start a session again whose last client leaves on hearing that it is lost', () => {
    const sessions = shared({ mustRestart: () => true, lost: (each) => sessions.release(each, each.requests[0]) });
    sessions.touch(running(sessions));
    assert.deepEqual(told(), ['end 1']);
    assert.equal(sessions.get(2), undefined);
  });

  it('puts the sessions of every kind at rest when the packet thread fails', () => {
    const restingState = ({ requests }) => (requests[0].off ? SessionState.AdminDown : SessionState.Down);
    const [ip, egress] = [shared({ restingState }), manage('lsp-egress')];
    running(ip);
    running(ip, { to: 'b', off: true }, SessionState.AdminDown);
    running(egress);
    assert.deepEqual(manager.count(['single-hop', 'lsp-egress']), [1, 0, 0, 2]);
    assert.deepEqual(manager.count(['lsp-egress']), [0, 0, 0, 1]);
    dataplane.faultChanged.emit((dataplane.fault = 'gone'));
    assert.deepEqual(manager.count(['single-hop', 'lsp-egress']), [1, 2, 0, 0]);
    assert.deepEqual(told(), ['lost 1 from 3', 'lost 2 from 0', 'lost 1 from 3']);
  });

  it('sends what waits before it asks for reports, and asks only of sessions that run', async () => {
    const sessions = manage('monitor');
    const asked = [{}, { blocked: true }].map((request) => sessions.request(request));
    assert.deepEqual([...(await sessions.reports(asked))], [[1, 'report 1']]);
    assert.deepEqual(story, ['run 1 for 1']);
  });

  it('sends a large batch in parts, between which the event loop has its turn', () => {
    const sessions = manage('monitor');
    for (let i = 0; i < 1000; i++) sessions.request({});
    let sent = 0;
    const look = () => (sent = story.length) || clock.after(0, look);
    look();
    assert.equal(told().length, 1000);
    assert.ok(sent < 1000);
  });
});
