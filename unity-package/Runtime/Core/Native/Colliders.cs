namespace Mote.Native
{
    /// <summary>A cloud's static surface, as a mesh for each cell of its octree. The default value is none.</summary>
    internal unsafe struct Colliders
    {
        MoteCollidersHandle handle;

        public bool IsNull => handle.id == 0;

        public static Colliders Create(Cloud cloud, MoteColliderOptions options)
        {
            var made = default(Colliders);
            Library.Check(Api.mote_colliders_create(cloud.Handle, &options, &made.handle));
            return made;
        }

        public void Destroy() => Api.mote_colliders_destroy(handle);

        public void Update(MoteFocus* focus, int count) => Library.Check(Api.mote_colliders_update(handle, focus, (uint)count));

        public void Wait() => Library.Check(Api.mote_colliders_wait(handle, Api.MOTE_FOREVER, null));

        /// <summary>The event's mesh lasts until the next poll.</summary>
        public bool Poll(out MoteColliderEvent taken)
        {
            MoteColliderEvent next;
            Library.Check(Api.mote_colliders_poll(handle, &next, (uint)sizeof(MoteColliderEvent)));
            taken = next;
            return taken.change != MoteColliderChange.None;
        }

        public MoteColliderStatus Status()
        {
            MoteColliderStatus status;
            Library.Check(Api.mote_colliders_get_status(handle, &status, (uint)sizeof(MoteColliderStatus)));
            return status;
        }
    }
}
