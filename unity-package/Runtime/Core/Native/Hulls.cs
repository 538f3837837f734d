namespace Mote.Native
{
    /// <summary>Convex shapes that are made in the background. The default value is none.</summary>
    internal unsafe struct Hulls
    {
        MoteHullsHandle handle;

        public bool IsNull => handle.id == 0;

        public static Hulls Create(Cloud cloud, int maxParts)
        {
            var made = default(Hulls);
            MoteHullOptions options = Defaults.HullOptions();
            options.max_parts = (uint)maxParts;
            Library.Check(Api.mote_hulls_create(cloud.Handle, &options, &made.handle));
            return made;
        }

        public void Destroy() => Api.mote_hulls_destroy(handle);

        /// <summary>The meshes, which last until this is destroyed, or null if they are not ready.</summary>
        public MoteMesh[] Take(bool waits)
        {
            uint ready, count;
            Library.Check(Api.mote_hulls_wait(handle, waits ? Api.MOTE_FOREVER : 0, &ready));
            if (ready == 0)
                return null;
            Library.Check(Api.mote_hulls_get_meshes(handle, null, 0, 0, &count));
            var meshes = new MoteMesh[count];
            fixed (MoteMesh* first = meshes)
                Library.Check(Api.mote_hulls_get_meshes(handle, first, (uint)sizeof(MoteMesh), count, &count));
            return meshes;
        }
    }
}
