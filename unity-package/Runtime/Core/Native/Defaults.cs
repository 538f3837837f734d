namespace Mote.Native
{
    /// <summary>The library's defaults for the structs that it reads.</summary>
    internal static unsafe class Defaults
    {
        public static MoteAppearance Appearance()
        {
            MoteAppearance value;
            Library.Check(Api.mote_default_appearance(&value, (uint)sizeof(MoteAppearance)));
            return value;
        }

        public static MoteBrush Brush()
        {
            MoteBrush value;
            Library.Check(Api.mote_default_brush(&value, (uint)sizeof(MoteBrush)));
            return value;
        }

        public static MoteClipStruct Clip()
        {
            MoteClipStruct value;
            Library.Check(Api.mote_default_clip(&value, (uint)sizeof(MoteClipStruct)));
            return value;
        }

        public static MoteStaticOptions StaticOptions()
        {
            MoteStaticOptions value;
            Library.Check(Api.mote_default_static_options(&value, (uint)sizeof(MoteStaticOptions)));
            return value;
        }

        public static MoteRigidOptions RigidOptions()
        {
            MoteRigidOptions value;
            Library.Check(Api.mote_default_rigid_options(&value, (uint)sizeof(MoteRigidOptions)));
            return value;
        }

        public static MotePlannerOptions PlannerOptions()
        {
            MotePlannerOptions value;
            Library.Check(Api.mote_default_planner_options(&value, (uint)sizeof(MotePlannerOptions)));
            return value;
        }

        public static MoteQueryOptions QueryOptions()
        {
            MoteQueryOptions value;
            Library.Check(Api.mote_default_query_options(&value, (uint)sizeof(MoteQueryOptions)));
            return value;
        }

        public static MoteSettings Settings()
        {
            MoteSettings value;
            Library.Check(Api.mote_default_settings(&value, (uint)sizeof(MoteSettings)));
            // The composite knows what to do with a pixel that is partly covered.
            value.soft_edges = Library.Bool(true);
            return value;
        }

        public static MoteRegionStruct Region()
        {
            MoteRegionStruct value;
            Library.Check(Api.mote_default_region(&value, (uint)sizeof(MoteRegionStruct)));
            return value;
        }

        public static MoteView View()
        {
            MoteView value;
            Library.Check(Api.mote_default_view(&value, (uint)sizeof(MoteView)));
            return value;
        }
    }
}
