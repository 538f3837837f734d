namespace Mote.Native
{
    /// <summary>What draws sprites: an engine, or a test. Pointers hold only during the call.</summary>
    internal interface ISpriteHost
    {
        void MakeSheet(MoteSheet sheet);

        void FreeSheet(ulong id);

        /// <summary>The draws that follow are of this cloud.</summary>
        void BeginCloud(MoteSpriteCloud cloud, MoteSpritePurpose purpose);

        void Draw(MoteSpriteDraw draw, MoteSpritePurpose purpose);
    }

    /// <summary>Has a host do what the library lists for a view: make and free sheets, and draw.</summary>
    internal sealed unsafe class SpritePlayer
    {
        readonly MoteSpritesHandle handle;

        public SpritePlayer(World world)
        {
            MoteSpritesHandle made;
            Library.Check(Api.mote_sprites_create(world.Handle, &made));
            handle = made;
        }

        /// <summary>Every draw of points uses the start of these.</summary>
        public static ushort[] QuadIndices()
        {
            var indices = new ushort[6 * Api.MOTE_MOST_SPRITES_A_DRAW];
            fixed (ushort* first = indices)
                Library.Check(Api.mote_sprite_indices(first, (uint)indices.Length));
            return indices;
        }

        public MoteFrameStats Play(MoteView view, MoteSpritePurpose purpose, ISpriteHost host)
        {
            MoteSpriteFrame frame;
            MoteFrameStats stats;
            Library.Check(Api.mote_sprites_update(
                handle, &view, purpose, &frame, (uint)sizeof(MoteSpriteFrame), &stats, (uint)sizeof(MoteFrameStats)));
            for (uint i = 0; i < frame.new_sheet_count; i++)
            {
                MoteSheet sheet;
                Library.Check(Api.mote_sprites_get_sheet(handle, i, &sheet, (uint)sizeof(MoteSheet)));
                host.MakeSheet(sheet);
            }
            for (uint i = 0; i < frame.freed_sheet_count; i++)
                host.FreeSheet(frame.freed_sheets[i]);
            IssueDraws(frame.draw_count, purpose, host);
            return stats;
        }

        public void Forget(ulong viewId, MoteSpritePurpose purpose) => Library.Check(Api.mote_sprites_forget_view(handle, viewId, purpose));

        /// <summary>The host must then free all its sheets.</summary>
        public void Destroy() => Api.mote_sprites_destroy(handle);

        void IssueDraws(uint count, MoteSpritePurpose purpose, ISpriteHost host)
        {
            uint? begun = null;
            for (uint i = 0; i < count; i++)
            {
                MoteSpriteDraw draw;
                Library.Check(Api.mote_sprites_get_draw(handle, i, &draw, (uint)sizeof(MoteSpriteDraw)));
                if (draw.cloud_index != begun)
                {
                    MoteSpriteCloud cloud;
                    Library.Check(Api.mote_sprites_get_cloud(handle, draw.cloud_index, &cloud, (uint)sizeof(MoteSpriteCloud)));
                    host.BeginCloud(cloud, purpose);
                    begun = draw.cloud_index;
                }
                host.Draw(draw, purpose);
            }
        }
    }
}
